/** Pieces of TypeScript source. Whatever comes from a schema passes through here, and stays text. */
import { typedArrayName } from "../../base/bytes.js";
import { escapeForDisplay, printable } from "../../base/errors.js";
import { collapseWhitespace } from "../../base/strings.js";
import type { Wildcard } from "../../xs/wildcard.js";

/** An expression, and the type of the value that it binds. */
export interface Code {
  readonly code: string;
  readonly type: string;
}

const WIDTH = 100;
const IDENTIFIER = /^[\p{L}_][\p{L}\d_]*$/u;

/** TypeScript knows fewer letters than the newest Unicode. These blocks are long settled. */
const SAFE_LETTERS = /^[\wÀ-ɏΑ-ωЀ-џぁ-ゖァ-ヺー一-龥가-힣]*$/u;

export function isIdentifier(text: string): boolean {
  return IDENTIFIER.test(text) && SAFE_LETTERS.test(text);
}

export function stringLiteral(text: string): string {
  return escapeForDisplay(text);
}

export function typeKey(key: string): string {
  return isIdentifier(key) ? key : stringLiteral(key);
}

/** In an object literal, a plain `__proto__` would set the prototype. */
export function valueKey(key: string): string {
  return key === "__proto__" ? '["__proto__"]' : typeKey(key);
}

/** Any value of a simple type. */
export function literal(value: unknown): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) {
    return Object.is(value, -0) ? "-0" : String(value);
  }
  if (!(Symbol.iterator in value)) {
    return `{ ${Object.entries(value)
      .map(([key, part]) => `${key}: ${literal(part)}`)
      .join(", ")} }`;
  }
  const items = `[${Array.from(value as Iterable<unknown>, literal).join(", ")}]`;
  return Array.isArray(value) ? items : `new ${typedArrayName(value)}(${items})`;
}

export function wildcardCode(wildcard: Wildcard): string {
  return Object.keys(wildcard).length === 0 ? "" : literal(wildcard);
}

function indented(text: string): string {
  return text.replaceAll("\n", "\n  ");
}

/** Lines between brackets, each ended by `end`. */
export function block(lines: readonly string[], end: string, [open, close]: string = "{}"): string {
  if (lines.length === 0) return open + close;
  return `${open}${indented(lines.map((line) => `\n${line}${end}`).join(""))}\n${close}`;
}

export function arrayLiteral(items: readonly string[]): string {
  const line = `[${items.join(", ")}]`;
  return line.length <= WIDTH / 2 ? line : block(items, ",", "[]");
}

export function unionType(members: readonly string[]): string {
  const distinct = [...new Set(members)];
  const line = distinct.join(" | ") || "never";
  const fits = distinct.length < 2 || (line.length <= WIDTH / 2 && !line.includes("\n"));
  return fits ? line : distinct.map((member) => indented(`\n| ${indented(member)}`)).join("");
}

export function arrayType(item: string): string {
  if (!item.includes("|")) return `${item}[]`;
  return item.startsWith("\n") ? `(${item}\n)[]` : `(${item})[]`;
}

/** A doc comment and a line end, or nothing. The text can neither end it nor be a directive in it. */
export function comment(documentation: string): string {
  const text = printable(collapseWhitespace(documentation))
    .replaceAll("*/", "*\\/")
    .replace(/(?<!\w)@|(?<=\/[/*]\s?)#|#(?=_)/g, "\\$&");
  if (text === "") return "";
  const lines = [""];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (lines[last] !== "" && lines[last].length + word.length > WIDTH - 10) lines.push(word);
    else lines[last] += lines[last] === "" ? word : ` ${word}`;
  }
  return lines.length === 1
    ? `/** ${text} */\n`
    : `/**\n${lines.map((line) => ` * ${line}\n`).join("")} */\n`;
}
