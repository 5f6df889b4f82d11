/** What the encoder says of a value that does not fit. */
import { quote, refuse } from "../base/errors.js";
import { isDate } from "../xs/date-time.js";
import type { Data, Layout } from "./model.js";

export function asObject(value: unknown): Data {
  const isObject =
    typeof value === "object" &&
    value !== null &&
    (Object.getPrototypeOf(value) === Object.prototype ||
      !(Symbol.iterator in value || isDate(value)));
  return isObject ? (value as Data) : misfit("an object", value);
}

export function listed(keys: Iterable<string>): string {
  return Array.from(keys, quote).join(", ") || "none";
}

export function refuseKey({ slots }: Layout): never {
  refuse("invalid-value", `There is no such field. The fields are: ${listed(slots.keys())}`);
}

export function misfit(expected: string, found: unknown): never {
  refuse("invalid-value", `Expected ${expected}, but found ${describeValue(found)}`);
}

function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return "an array";
  if (isDate(value)) return "a Date";
  return Object(value) === value ? "an object" : String(value);
}
