import { type Template, type TemplateValue, templateTag } from "../read/template.js";
import { NO_DECLARATION } from "../../infoset/items.js";
import type { NamespaceMap } from "../../infoset/namespaces.js";
import type { Scope } from "../../infoset/scope.js";
import {
  abandon,
  holdFailures,
  type Holes,
  streamOf,
  type StreamValue,
  type XmlStream,
} from "./lazy.js";
import type { Output } from "./output.js";

/** A tag for templates of XML that is made as it is read. */
export interface XmlStreamTag {
  /** A stream from markup with values in it. */
  (markup: TemplateStringsArray, ...values: readonly StreamValue[]): XmlStream;
  /** The same tag with these bindings in scope, so that its markup need not declare them. */
  with(namespaces: NamespaceMap): XmlStreamTag;
}

/**
 * As `xml`, for `toXmlStream`. A value that stands as content may also be a promise, an async
 * iterable or another stream, and any iterable is pulled only as the output is read.
 */
export const xmlStream: XmlStreamTag = /* @__PURE__ */ templateTag(
  (template, values: readonly StreamValue[], scope) => {
    holdFailures(values);
    return streamOf({
      open: (output, isWhole) => fill(template, values, scope, output, isWhole),
      sources: values,
    });
  },
  undefined,
);

function* fill(
  { info, steps, doctype }: Template,
  values: readonly StreamValue[],
  scope: Scope | undefined,
  output: Output,
  isWhole: boolean,
): Holes {
  let taken = 0;
  try {
    const isDocument = info !== NO_DECLARATION || doctype !== undefined;
    if (isWhole) output.begin(info, isDocument ? "document" : "forest", isDocument);
    for (const step of steps) {
      if (typeof step === "number") {
        taken = step + 1;
        yield values[step];
      } else if (isWhole || step !== doctype) {
        step(output.assembler, values as TemplateValue[], scope);
      }
    }
  } finally {
    abandon(values.slice(taken), output.endReason);
  }
}
