/** JSON in and out, as `xml-stream-buffer/objects` shapes it. */
import { isStackOverflow } from "../base/errors.js";
import { replaceEach } from "../base/strings.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { fromObject } from "../objects/from-object.js";
import type { XmlObject } from "../objects/shape.js";
import { toObject, type ToObjectOptions } from "../objects/to-object.js";
import { pairsIn, type Values } from "./flags.js";
import { UsageError } from "./terminal.js";

const OUTPUT_FLAGS = {
  array: { type: "string", multiple: true },
  ordered: { type: "boolean" },
  "local-names": { type: "boolean" },
} as const;

export const JSON_FLAGS = {
  ...OUTPUT_FLAGS,
  ns: { type: "string", multiple: true },
  "attribute-prefix": { type: "string" },
  "text-key": { type: "string" },
} as const;

export interface JsonSettings extends ToObjectOptions {
  readonly namespaces: ReadonlyMap<string, string> | undefined;
}

export function jsonSettings(flags: Values<typeof JSON_FLAGS>, writesJson: boolean): JsonSettings {
  const { array, ordered, ns, "local-names": isLocal } = flags;
  const misplaced = Object.keys(OUTPUT_FLAGS).find((name) => name in flags && !writesJson);
  if (misplaced !== undefined) throw new UsageError(`--${misplaced} is for JSON output`);
  if (isLocal === true && ns !== undefined) {
    throw new UsageError("--local-names does not go with --ns");
  }
  const namespaces = ns && pairsIn("ns", ns);
  return {
    arrays: array?.includes("*") === true || array,
    ordered,
    names: isLocal === true ? "local" : namespaces,
    namespaces,
    attributePrefix: flags["attribute-prefix"],
    textKey: flags["text-key"],
  };
}

export function looksLikeJson(head: Buffer): boolean {
  return /^\s*[{[]/.test(head.toString());
}

/** A number keeps its digits only as a string: `4000.00`, or an ID too long for a double. */
function withQuotedNumbers(json: string): string {
  let isInString = false;
  // A pattern for a whole string would need a stack entry for each escape in it.
  return replaceEach(json, /\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
}

export function fromJson(bytes: Uint8Array, settings: JsonSettings): XmlBuffer {
  const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  const value: unknown = JSON.parse(text);
  if (Array.isArray(value)) throw new Error("The JSON must be an object whose keys name elements");
  const quoted = withQuotedNumbers(text);
  return fromObject((quoted === text ? value : JSON.parse(quoted)) as object, settings);
}

export function toJson(
  buffer: XmlBuffer,
  settings: JsonSettings,
  indent?: number | string,
): string {
  const value = toObject(buffer, settings);
  try {
    return JSON.stringify(value, undefined, indent);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return deepJson(value);
  }
}

/** For what is too deep for `JSON.stringify`. Indenting it would take the square of its size. */
function deepJson(top: XmlObject): string {
  const written: string[] = [];
  // A string here is JSON already.
  const pending: XmlObject[string][] = [top];
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (typeof value === "string") {
      written.push(value);
      continue;
    }
    const isArray = Array.isArray(value);
    written.push(isArray ? "[" : "{");
    pending.push(isArray ? "]" : "}");
    for (const [at, [key, item]] of [
      ...Object.entries<XmlObject[string]>(value as XmlObject).entries(),
    ].reverse()) {
      pending.push(typeof item === "string" ? JSON.stringify(item) : item);
      pending.push((at > 0 ? "," : "") + (isArray ? "" : `${JSON.stringify(key)}:`));
    }
  }
  return written.join("");
}
