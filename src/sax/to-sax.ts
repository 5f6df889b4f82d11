import { warnOnce } from "../base/options.js";
import type { Handler } from "../infoset/handler.js";
import { saxDialect, type SaxJsListeners } from "./sax-dialect.js";
import { saxesDialect, type SaxListeners, type SaxTagNS } from "./saxes-dialect.js";
import { handlerIn, type SaxAttributeNS } from "./tag-events.js";

/** A handler that calls saxes listeners, for one replay at a time. It allocates as saxes does. */
export function toSaxEvents(listeners: SaxListeners, options?: { readonly xmlns?: false }): Handler;
/** The same, with the tags that saxes gives when it tracks namespaces. */
export function toSaxEvents(
  listeners: SaxListeners<SaxTagNS, SaxAttributeNS>,
  options: { readonly xmlns: true },
): Handler;
/** The same for listeners that were written for sax in strict mode. */
export function toSaxEvents(
  listeners: SaxJsListeners,
  options: { readonly dialect: "sax"; readonly xmlns?: false },
): Handler;
/** The same, with the tags that sax gives when it tracks namespaces. */
export function toSaxEvents(
  listeners: SaxJsListeners<SaxTagNS, SaxAttributeNS>,
  options: { readonly dialect: "sax"; readonly xmlns: true },
): Handler;
export function toSaxEvents(
  listeners: object,
  options?: { readonly dialect?: string; readonly xmlns?: boolean },
): Handler {
  const { dialect = "saxes", xmlns } = options ?? {};
  if (dialect !== "sax" && dialect !== "saxes") {
    throw new RangeError('dialect must be "sax" or "saxes"');
  }
  if ("onopentag" in listeners || "ontext" in listeners) {
    warnOnce(
      'toSaxEvents takes listeners by the names of their events: write "opentag" for "onopentag"',
    );
  }
  return handlerIn((dialect === "sax" ? saxDialect : saxesDialect)(listeners, xmlns === true));
}
