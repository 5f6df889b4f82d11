/**
 * The primitive types of XML Schema 1.0 Part 2 §3.2, exactly as it has them: which texts they take,
 * and the equality, order and length of what those stand for. Texts are normalised already.
 */
import { collapseWhitespace } from "../base/strings.js";
import { isQualifiedName } from "../infoset/characters.js";
import { nearestFloat } from "../infoset/float.js";
import { splitName } from "../infoset/names.js";
import { base64Length, isHex } from "./binary.js";
import { calendarTest, hasYearZero, isDuration } from "./calendar.js";
import { compareDecimals, trimmedDecimal } from "./decimal.js";
import { isDecimal, isFloating } from "./numbers.js";
import {
  compareDurations,
  compareMoments,
  durationKey,
  momentKey,
  type UpperBounds,
} from "./timeline.js";
import type { ValueContext } from "./value-decoder.js";

export interface Primitive {
  readonly name: string;
  /** Undefined if it takes any text. What it takes as it comes, it takes when normalised. */
  readonly takes: ((text: string, context: ValueContext) => boolean) | undefined;
  /** The same for two texts exactly when their values are equal. */
  readonly key: (text: string, context: ValueContext) => string;
  /** For a type that is ordered. NaN means that neither comes first, and they are not equal. */
  readonly compare?: (left: string, right: string, upper?: UpperBounds) => number;
  /** For a type that can have a length. NaN satisfies any. */
  readonly length?: (text: string) => number;
  /** What the length counts. */
  readonly unit?: string;
  /** For a date or a time: its parts, as `calendarTest` takes them. */
  readonly layout?: string;
}

type Definition = Omit<Primitive, "name">;

const itself = (text: string): string => text;

function characterCount(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) & 0xfc00) !== 0xdc00) count++;
  return count;
}

function floating(round: (text: string) => number): Definition {
  const valueOf = (text: string): number =>
    text.endsWith("INF")
      ? text === "INF"
        ? Infinity
        : -Infinity
      : text === "NaN"
        ? NaN
        : round(text);
  return {
    takes: (text) => isFloating(text) || text === "INF" || text === "-INF" || text === "NaN",
    key: (text) => String(valueOf(text)),
    compare: (left, right) =>
      left === right || valueOf(left) === valueOf(right) ? 0 : valueOf(left) - valueOf(right),
  };
}

function calendar(layout: string): Definition {
  const test = calendarTest(layout);
  return {
    takes: (text) => test(text) && !hasYearZero(text),
    layout,
    key: (text) => momentKey(text, layout),
    compare: (left, right, upper) => compareMoments(left, right, layout, upper),
  };
}

const NAME: Definition = {
  takes: (text, context) =>
    isQualifiedName(text) && context.lookupNamespaceURI(splitName(text)[0]) !== undefined,
  key(text, context) {
    const [prefix, localName] = splitName(text);
    return `{${context.lookupNamespaceURI(prefix)}}${localName}`;
  },
  length: () => NaN,
};

/**
 * §3.2.17 escapes what a URI cannot hold, so only this can be wrong: a "%" without its digits, a
 * second "#", a bad scheme or nothing after it, and brackets that are not around a host.
 */
function isUriReference(given: string): boolean {
  if (/^(?:[a-z]+:(?:\/\/)?\w[\w.:/?=&@+-]*|[\w.-]*)(?:#[\w.-]*)?$/.test(given)) return true;
  const text = collapseWhitespace(given);
  if (text !== given) return isUriReference(text);
  if (/%(?![\da-f]{2})/i.test(text) || text.indexOf("#") !== text.lastIndexOf("#")) return false;
  const scheme = /^[^/?#:]*:/.exec(text)?.[0] ?? "";
  const rest = text.slice(scheme.length);
  if (
    rest === "//" ||
    (scheme !== "" && (!/^[a-z][a-z\d+.-]*:$/i.test(scheme) || /^(#|$)/.test(rest)))
  ) {
    return false;
  }
  const isOpaque = scheme !== "" && !rest.startsWith("/");
  return (
    isOpaque ||
    !/^[^?#[\]]*[[\]]/.test(
      rest.replace(/^\/\/([^/?#@[\]]*@)?\[[\da-f:.]+\](?=(:\d*)?([/?#]|$))/i, ""),
    )
  );
}

function definitions(): Record<string, Definition> {
  return {
    string: { takes: undefined, key: itself, length: characterCount, unit: "character" },
    boolean: {
      takes: (text) => /^(?:true|false|[01])$/.test(text),
      key: (text) => String(text === "true" || text === "1"),
    },
    decimal: { takes: isDecimal, key: trimmedDecimal, compare: compareDecimals },
    float: floating(nearestFloat),
    double: floating(Number),
    duration: {
      takes: (text) => isDuration(text) && !text.endsWith(".S"),
      key: durationKey,
      compare: compareDurations,
    },
    dateTime: calendar("Y-M-DTt"),
    time: calendar("t"),
    date: calendar("Y-M-D"),
    gYearMonth: calendar("Y-M"),
    gYear: calendar("Y"),
    gMonthDay: calendar("--M-D"),
    gDay: calendar("---D"),
    gMonth: calendar("--M"),
    hexBinary: {
      takes: isHex,
      key: (text) => text.toUpperCase(),
      length: (text) => text.length / 2,
      unit: "byte",
    },
    base64Binary: {
      takes: (text) => base64Length(text) >= 0,
      key: (text) => text.replace(/[ \t\n\r]/g, ""),
      length: base64Length,
      unit: "byte",
    },
    anyURI: { takes: isUriReference, key: itself, length: characterCount, unit: "character" },
    QName: NAME,
    NOTATION: NAME,
  };
}

let known: ReadonlyMap<string, Primitive> | undefined;

export function primitives(): ReadonlyMap<string, Primitive> {
  return (known ??= new Map(
    Object.entries(definitions()).map(([name, { takes, key, compare, length, unit, layout }]) => [
      name,
      { name, takes, key, compare, length, unit, layout },
    ]),
  ));
}
