/** The numeric types and boolean. The clauses cited are those of XML Schema 1.0 Part 2. */
import { nearestFloat } from "../infoset/float.js";
import { plainNumber, shortestFloat } from "../infoset/lexical.js";
import { trimmedDecimal } from "./decimal.js";
import { builtIn, type SimpleType } from "./simple-type.js";
import type { ValueContext } from "./value-decoder.js";

/** §3.2.2. */
export function booleanType(): SimpleType<boolean> {
  return builtIn(
    "boolean",
    (text) =>
      text === "true" || text === "1" ? true : text === "false" || text === "0" ? false : undefined,
    (value) => (typeof value === "boolean" ? String(value) : undefined),
  );
}

/** §3.3.13. */
export function isInteger(text: string): boolean {
  return /^[+-]?\d+$/.test(text);
}

/** NaN unless the text is an integer. A loop takes a third of the time of a pattern and `Number`. */
function integerIn(text: string): number {
  const start = text.startsWith("-") || text.startsWith("+") ? 1 : 0;
  let value = start < text.length ? 0 : NaN;
  for (let at = start; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return text.startsWith("-") ? 0 - value : value;
}

/** An integer type that a number can hold. */
export function smallInteger(name: string, least: number, most: number): SimpleType<number> {
  const fits = (value: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  return builtIn(
    name,
    (text) => {
      const value = integerIn(text);
      return fits(value) ? value : undefined;
    },
    (value) => (fits(value) ? String(value) : undefined),
  );
}

export function bigInteger(
  name: string,
  least: bigint | number,
  most: bigint | number,
): SimpleType<bigint> {
  const fits = (value: unknown): boolean =>
    typeof value === "bigint" && value >= least && value <= most;
  return builtIn(
    name,
    (text) => {
      const value = isInteger(text) ? BigInt(text) : undefined;
      return fits(value) ? value : undefined;
    },
    (value) => (fits(value) ? String(value) : undefined),
  );
}

/** §3.2.3. */
export function isDecimal(text: string): boolean {
  return /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text);
}

export function decimalType(): SimpleType<string> {
  const checked = (text: unknown): string | undefined =>
    typeof text === "string" && isDecimal(text) ? text : undefined;
  return builtIn(
    "decimal",
    (text, context?: ValueContext) =>
      checked(text) && (context?.keepsDigits === true ? text : trimmedDecimal(text)),
    checked,
  );
}

/** A float or double in digits. */
export function isFloating(text: string): boolean {
  return /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/.test(text);
}

/** §3.2.4 and §3.2.5. Digits too large for the type are out of range, not infinite. */
export function floatingType(name: "float" | "double"): SimpleType<number> {
  const round = name === "float" ? nearestFloat : Number;
  return builtIn(
    name,
    (text) => {
      if (isFloating(text)) {
        const value = round(text);
        return Number.isFinite(value) ? value : undefined;
      }
      if (/^[+-]?INF$/.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
      return text === "NaN" ? NaN : undefined;
    },
    (value) => {
      if (typeof value !== "number") return undefined;
      if (!Number.isFinite(value)) return plainNumber(value, "INF");
      if (value === 0) return Object.is(value, -0) ? "-0" : "0";
      if (name === "double") return String(value);
      const single = Math.fround(value);
      return Number.isFinite(single) ? String(shortestFloat(single)) : undefined;
    },
  );
}
