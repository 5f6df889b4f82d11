import { base64Of } from "#platform";
import { Bytes } from "../base/bytes.js";
import { quote, refuse } from "../base/errors.js";
import { checkedLength, joined } from "../base/strings.js";
import { nearestFloat } from "./float.js";
import { type StoredValue, type TypedValue, UUID_BYTES } from "./typed-value.js";

/** The text that a typed value stands for (X.891 §10). Costs time in proportion to its size. */
export function lexicalForm(typed: TypedValue | StoredValue): string {
  switch (typed.type) {
    case "base64":
      return toBase64(typed.value);
    case "hex":
      return toHex(typed.value);
    case "uuid":
      return toUuids(typed.value);
    case "float":
    case "double": {
      const { type, spelling } = typed;
      return spellList(typed.value, (item) => spellNumber(item, type, spelling === "java"));
    }
    case "boolean":
      return spellList<boolean | number>(typed.value, (item) => (item ? "true" : "false"));
    case "custom":
      return (
        typed.text ??
        refuse(
          "unknown-algorithm",
          `Data of the algorithm ${quote(typed.uri)} has no text, because the algorithm was not registered`,
        )
      );
    default:
      return spellList<number | bigint>(typed.value, String);
  }
}

const ITEMS_PER_JOIN = 4096;

/** In batches, since a string for each of many millions of items would fill the heap. */
function spellList<Item>(items: ArrayLike<Item>, spell: (item: Item) => string): string {
  if (items.length === 1) return spell(items[0]);
  let text = "";
  for (let start = 0; start < items.length; start += ITEMS_PER_JOIN) {
    const batch = start === 0 ? [] : [""];
    const end = Math.min(start + ITEMS_PER_JOIN, items.length);
    for (let at = start; at < end; at++) batch.push(spell(items[at]));
    text = joined(text, batch.join(" "));
  }
  return text;
}

const HEX_DIGITS = "0123456789ABCDEF";

function toBase64(bytes: Uint8Array): string {
  checkedLength(Math.ceil(bytes.length / 3) * 4);
  return base64Of(bytes);
}

export function toHex(bytes: Uint8Array): string {
  const text = new Bytes(checkedLength(bytes.length * 2));
  for (const byte of bytes) {
    text.push(HEX_DIGITS.charCodeAt(byte >> 4));
    text.push(HEX_DIGITS.charCodeAt(byte & 15));
  }
  return text.decode();
}

function toUuids(bytes: Uint8Array): string {
  return Array.from({ length: bytes.length / UUID_BYTES }, (_, index) =>
    toHex(bytes.subarray(index * UUID_BYTES, (index + 1) * UUID_BYTES))
      .toLowerCase()
      .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  ).join(" ");
}

/**
 * XML Schema 1.0 §3.2.4.2, or Java's `toString`, with the fewest digits that identify the value.
 */
function spellNumber(value: number, type: "float" | "double", asJava: boolean): string {
  if (Number.isNaN(value)) return "NaN";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const size = Math.abs(value);
  if (size === Infinity) return sign + (asJava ? "Infinity" : "INF");
  const shortest = type === "float" ? shortestFloat(size) : size;
  if (asJava && (size === 0 || (shortest >= 1e-3 && shortest < 1e7))) {
    return sign + withPoint(String(shortest));
  }
  const [digits, exponent] = shortest.toExponential().split("e");
  return `${sign}${withPoint(digits)}E${Number(exponent)}`;
}

export function shortestFloat(value: number): number {
  for (let digits = 1; ; digits++) {
    const numeral = value.toPrecision(digits);
    // Both readers that round once and those that round twice must get the value back.
    if (Math.fround(Number(numeral)) === value && nearestFloat(numeral) === value) {
      return Number(numeral);
    }
  }
}

function withPoint(digits: string): string {
  return digits.includes(".") ? digits : `${digits}.0`;
}

/** A number with no exponent, which every numeric type of XML Schema and XPath can read. */
export function plainNumber(value: number, infinity: string): string {
  const text = String(value);
  if (!Number.isFinite(value)) return text.replace("Infinity", infinity);
  if (!text.includes("e")) return text;
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const point = Number(exponent) + 1;
  const plain = point <= 0 ? `0.${"0".repeat(-point)}${digits}` : digits.padEnd(point, "0");
  return value < 0 ? `-${plain}` : plain;
}
