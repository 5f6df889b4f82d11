import { escapeForDisplay, XmlError } from "../base/errors.js";
import type { XmlEvent } from "../buffer/events.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { toFastInfoset } from "../fi/write/encoder.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { pack } from "../snapshot/pack.js";
import { toXmlStream } from "../xml/stream/pump.js";
import { parseFlags } from "./flags.js";
import { type Format, readDocument } from "./read.js";
import { READ_FLAGS, readSettings, type ReadSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";
import { batched, writeOutput } from "./write.js";

const FORMAT_NAMES: Readonly<Record<Format, string>> = {
  xml: "XML",
  fi: "Fast Infoset",
  snapshot: "snapshot",
};

export async function inspect(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, { ...READ_FLAGS, events: { type: "boolean" } });
  if (positionals.length !== 1) throw new UsageError("inspect takes one input");
  const settings = await readSettings(values);
  const { buffer, format } = await readDocument(positionals[0], settings, terminal);
  await writeOutput(
    "-",
    values.events === true
      ? batched(eventLines(buffer))
      : [await summary(buffer, format, settings)],
    terminal,
  );
}

async function summary(buffer: XmlBuffer, format: Format, settings: ReadSettings): Promise<string> {
  const fiOptions = { ...settings, fragment: buffer.kind === "forest" };
  const rows: [string, string | number][] = [
    ["format", FORMAT_NAMES[format]],
    ["kind", buffer.kind],
    buffer.kind === "forest" ? ["trees", buffer.treeCount] : ["root", buffer.name.qualifiedName],
    ...Object.entries(counts(buffer)),
    ["as XML", await sizeOf(() => xmlSize(buffer))],
    ["as Fast Infoset", await sizeOf(() => toFastInfoset(buffer, fiOptions).length)],
    ["as a snapshot", await sizeOf(() => pack(buffer).length)],
    ["in memory", `${buffer.byteSize} bytes`],
  ];
  return rows.map(([label, value]) => `${label.padEnd(17)}${value}\n`).join("");
}

function counts(buffer: XmlBuffer): Record<string, number> {
  const count = {
    elements: 0,
    attributes: 0,
    namespaces: 0,
    texts: 0,
    "typed values": 0,
    comments: 0,
    instructions: 0,
    depth: 0,
  };
  let depth = 0;
  buffer.replay({
    startPrefixMapping: () => count.namespaces++,
    startElement(_, attributes): void {
      count.elements++;
      count.attributes += attributes.length;
      count.depth = Math.max(count.depth, ++depth);
    },
    endElement: () => depth--,
    text: () => count.texts++,
    typedValue: () => count["typed values"]++,
    comment: () => count.comments++,
    processingInstruction: () => count.instructions++,
  });
  return count;
}

/** Some content has no form in some format, which is worth showing and no reason to stop. */
async function sizeOf(measure: () => number | Promise<number>): Promise<string> {
  try {
    return `${await measure()} bytes`;
  } catch (error) {
    if (error instanceof XmlError) return `impossible: ${error.reason}`;
    throw error;
  }
}

async function xmlSize(buffer: XmlBuffer): Promise<number> {
  let size = 0;
  await toXmlStream(buffer).pipeTo(
    new WritableStream({ write: (chunk) => void (size += chunk.length) }),
  );
  return size;
}

function* eventLines(buffer: XmlBuffer): Generator<string> {
  for (const event of buffer.events()) yield `${[event.type, ...detailsOf(event)].join(" ")}\n`;
}

function detailsOf(event: XmlEvent): string[] {
  switch (event.type) {
    case "startElement": {
      const { name, attributes, namespaces } = event;
      const declarations = Array.from(
        namespaces,
        ([prefix, uri]) => `xmlns${prefix && `:${prefix}`}=${show(uri)}`,
      );
      const pairs = Array.from(
        { length: attributes.length },
        (_, at) =>
          `${attributes.name(at).qualifiedName}=${show(attributes.typedValue(at) ?? attributes.value(at))}`,
      );
      return [name.qualifiedName, ...declarations, ...pairs];
    }
    case "endElement":
      return [event.name.qualifiedName];
    case "processingInstruction":
      return [event.target, show(event.data)];
    case "doctype":
      return [event.doctype.name];
    case "entityReference":
      return [event.reference.name];
    default:
      return "value" in event ? [show(event.value)] : [];
  }
}

function show(value: string | TypedValue): string {
  return typeof value === "string"
    ? escapeForDisplay(value)
    : `${value.type}[${value.value.length}]`;
}
