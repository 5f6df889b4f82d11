/**
 * xs/ holds XML Schema's simple types: each turns text into a value, and a value into text. The
 * clauses cited are those of XML Schema 1.0 Part 2.
 */
import { collapseWhitespace } from "../base/strings.js";
import { isNameToken, isNcName, isQualifiedName } from "../infoset/characters.js";
import { type QName, qualify, splitName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { base64Length, binaryType } from "./binary.js";
import { calendarTest, hasYearZero, isDuration } from "./calendar.js";
import { parseDateTime, spellDateTime, type XsDateTime } from "./date-time.js";
import { builtInList, enumerationOf, listOf, textType, unionOf } from "./derived.js";
import { bigInteger, booleanType, decimalType, floatingType, smallInteger } from "./numbers.js";
import {
  builtIn,
  type ItemType,
  lexicalTests,
  type SimpleType,
  strictTests,
  stringType,
  takesRawText,
} from "./simple-type.js";
import type { ItemDecoder, ValueDecoder } from "./value-decoder.js";

/** The built-in types. Each result is the caller's own, and costs time linear in the text. */
export interface SchemaDecoders {
  /** Any text, with its whitespace as it is. */
  readonly string: SimpleType<string>;
  /** Text in which each tab and line end is read as a space. */
  readonly normalizedString: SimpleType<string>;
  /** Text with single spaces, and none at its ends. */
  readonly token: SimpleType<string>;
  /** A language tag, such as `en-GB`. */
  readonly language: SimpleType<string>;
  /** An XML name. */
  readonly Name: SimpleType<string>;
  /** An XML name with no colon. */
  readonly NCName: SimpleType<string>;
  /** Characters that a name may hold. */
  readonly NMTOKEN: SimpleType<string>;
  /** One `NMTOKEN` or more. */
  readonly NMTOKENS: SimpleType<string[]>;
  /** An `NCName`. That it is unique is not checked. */
  readonly ID: SimpleType<string>;
  /** An `NCName`. What it refers to is not checked. */
  readonly IDREF: SimpleType<string>;
  /** One `IDREF` or more. */
  readonly IDREFS: SimpleType<string[]>;
  /** An `NCName`. That it is declared is not checked. */
  readonly ENTITY: SimpleType<string>;
  /** One `ENTITY` or more. */
  readonly ENTITIES: SimpleType<string[]>;
  /** A URI reference, as written. Its syntax is not checked. */
  readonly anyURI: SimpleType<string>;
  /** `true`, `false`, `1` or `0`. */
  readonly boolean: ItemType<boolean, boolean[]>;
  /** 8 bits, with a sign. */
  readonly byte: SimpleType<number>;
  /** 16 bits, with a sign. */
  readonly short: ItemType<number, Int16Array>;
  /** 32 bits, with a sign. */
  readonly int: ItemType<number, Int32Array>;
  /** 64 bits, with a sign. */
  readonly long: ItemType<bigint, BigInt64Array>;
  /** 8 bits. */
  readonly unsignedByte: SimpleType<number>;
  /** 16 bits. */
  readonly unsignedShort: SimpleType<number>;
  /** 32 bits. */
  readonly unsignedInt: SimpleType<number>;
  /** 64 bits. */
  readonly unsignedLong: SimpleType<bigint>;
  /** An integer of any size. */
  readonly integer: SimpleType<bigint>;
  /** 1 or more. */
  readonly positiveInteger: SimpleType<bigint>;
  /** 0 or more. */
  readonly nonNegativeInteger: SimpleType<bigint>;
  /** 0 or less. */
  readonly nonPositiveInteger: SimpleType<bigint>;
  /** -1 or less. */
  readonly negativeInteger: SimpleType<bigint>;
  /** Exact, as a string: in a binding as written, and otherwise with no needless sign or zero. */
  readonly decimal: SimpleType<string>;
  /** Rounded to single precision. */
  readonly float: ItemType<number, Float32Array>;
  /** Double precision. */
  readonly double: ItemType<number, Float64Array>;
  /** Resolved in the scope where the value stands. */
  readonly QName: SimpleType<QName>;
  /** A `QName`. That it is declared is not checked. */
  readonly NOTATION: SimpleType<QName>;
  /** A `Date` that knows its zone. A plain one, or a clone, is written in UTC: see `asText`. */
  readonly dateTime: SimpleType<XsDateTime>;
  /** As written, with its zone or none: `2026-02-28`, `2026-02-28+01:00`. */
  readonly date: SimpleType<string>;
  /** As written: `13:20:00.5Z`. */
  readonly time: SimpleType<string>;
  /** As written: `P1Y2M3DT4H5M6S`. */
  readonly duration: SimpleType<string>;
  /** As written: `2026-02`. */
  readonly gYearMonth: SimpleType<string>;
  /** As written: `2026`. */
  readonly gYear: SimpleType<string>;
  /** As written: `--02-28`. */
  readonly gMonthDay: SimpleType<string>;
  /** As written: `--02`. */
  readonly gMonth: SimpleType<string>;
  /** As written: `---28`. */
  readonly gDay: SimpleType<string>;
  /** Allows whitespace, and the URL-safe alphabet with or without padding. */
  readonly base64Binary: SimpleType<Uint8Array<ArrayBuffer>>;
  /** Two digits to a byte. */
  readonly hexBinary: SimpleType<Uint8Array<ArrayBuffer>>;
  /** Items parted by whitespace. Those of `short`, `int`, `long`, `float` and `double` make a typed array. */
  list<T, List>(item: ItemType<T, List>): SimpleType<List>;
  /** The same typed array, for items that can only be decoded. */
  list<T, List>(item: ItemDecoder<T, List>): ValueDecoder<List>;
  /** A plain array, for items of any other simple type. */
  list<T>(item: SimpleType<T>): SimpleType<T[]>;
  /** A plain array, for items that can only be decoded. */
  list<T>(item: ValueDecoder<T>): ValueDecoder<T[]>;
  /** One of these values of `base`, which is `xs.string` unless it is given. */
  enumeration<const T extends string>(values: readonly T[]): SimpleType<T>;
  /** The same for another base type, such as `xs.int`. */
  enumeration<Base, const T extends Base>(
    values: readonly T[],
    base: SimpleType<Base>,
  ): SimpleType<T extends object ? Base : T>;
  /** A value of the first member that takes it. */
  union<Members extends SimpleType<unknown>[]>(
    ...members: Members
  ): SimpleType<NonNullable<ReturnType<Members[number]["decode"]>>>;
  /** Checks text against a type, and keeps it as written: `007` stays `"007"`. For `dateTime`, a `Date` can be written too. */
  asText(type: SimpleType<unknown>): SimpleType<string>;
}

/** A type of which a store can hold a whole list as data. */
function storable<T, List>(type: SimpleType<T>, toList: (items: T[]) => List): ItemType<T, List> {
  const storedAs = type.name.slice("xs:".length) as TypedValue["type"];
  const fromTyped = ({ type, value }: TypedValue): T | undefined =>
    type === storedAs && value.length === 1 ? (value[0] as T) : undefined;
  const item = Object.freeze({ ...type, storedAs, fromTyped, toList });
  takesRawText.add(item);
  return item;
}

/** §3.2.18. */
function qualifiedNameType(name: string): SimpleType<QName> {
  return builtIn(
    name,
    (qualifiedName, context) => {
      if (!isQualifiedName(qualifiedName)) return undefined;
      const [prefix, localName] = splitName(qualifiedName);
      const namespaceURI = context.lookupNamespaceURI(prefix);
      if (namespaceURI === undefined) return undefined;
      return Object.freeze({ namespaceURI, prefix, localName, qualifiedName });
    },
    (value, context) => {
      const { namespaceURI, prefix = "", localName } = Object(value) as Partial<QName>;
      const isName = typeof localName === "string" && isNcName(localName);
      if (!isName || typeof namespaceURI !== "string") return undefined;
      return qualify(context.prefixFor(namespaceURI, prefix), localName);
    },
  );
}

function builtInTypes(): SchemaDecoders {
  const NMTOKEN = stringType("NMTOKEN", isNameToken);
  const IDREF = stringType("IDREF", isNcName);
  const ENTITY = stringType("ENTITY", isNcName);
  const isCollapsed = (text: string): boolean => collapseWhitespace(text) === text;
  const string = stringType("string", () => true, "preserve");
  const dateTime = builtIn("dateTime", parseDateTime, spellDateTime);
  lexicalTests.set(dateTime, calendarTest("Y-M-DTt"));
  const types: SchemaDecoders = Object.freeze({
    string,
    normalizedString: stringType("normalizedString", (text) => !/[\t\n\r]/.test(text), "replace"),
    token: stringType("token", isCollapsed),
    language: stringType("language", (text) =>
      text
        .split("-")
        .every((part, at) => (at === 0 ? /^[a-z]{1,8}$/i : /^[a-z\d]{1,8}$/i).test(part)),
    ),
    Name: stringType("Name", (text) => isNcName(text.replaceAll(":", "_"))),
    NCName: stringType("NCName", isNcName),
    NMTOKEN,
    NMTOKENS: builtInList("NMTOKENS", NMTOKEN),
    ID: stringType("ID", isNcName),
    IDREF,
    IDREFS: builtInList("IDREFS", IDREF),
    ENTITY,
    ENTITIES: builtInList("ENTITIES", ENTITY),
    anyURI: stringType("anyURI", isCollapsed),
    boolean: storable(booleanType(), (items) => items),
    byte: smallInteger("byte", -128, 127),
    short: storable(smallInteger("short", -32768, 32767), (items) => Int16Array.from(items)),
    int: storable(smallInteger("int", -(2 ** 31), 2 ** 31 - 1), (items) => Int32Array.from(items)),
    long: storable(bigInteger("long", -(2n ** 63n), 2n ** 63n - 1n), (items) =>
      BigInt64Array.from(items),
    ),
    unsignedByte: smallInteger("unsignedByte", 0, 255),
    unsignedShort: smallInteger("unsignedShort", 0, 65535),
    unsignedInt: smallInteger("unsignedInt", 0, 2 ** 32 - 1),
    unsignedLong: bigInteger("unsignedLong", 0, 2n ** 64n - 1n),
    integer: bigInteger("integer", -Infinity, Infinity),
    positiveInteger: bigInteger("positiveInteger", 1, Infinity),
    nonNegativeInteger: bigInteger("nonNegativeInteger", 0, Infinity),
    nonPositiveInteger: bigInteger("nonPositiveInteger", -Infinity, 0),
    negativeInteger: bigInteger("negativeInteger", -Infinity, -1),
    decimal: decimalType(),
    float: storable(floatingType("float"), (items) => Float32Array.from(items)),
    double: storable(floatingType("double"), (items) => Float64Array.from(items)),
    QName: qualifiedNameType("QName"),
    NOTATION: qualifiedNameType("NOTATION"),
    dateTime,
    date: stringType("date", calendarTest("Y-M-D")),
    time: stringType("time", calendarTest("t")),
    duration: stringType("duration", isDuration),
    gYearMonth: stringType("gYearMonth", calendarTest("Y-M")),
    gYear: stringType("gYear", calendarTest("Y")),
    gMonthDay: stringType("gMonthDay", calendarTest("--M-D")),
    gMonth: stringType("gMonth", calendarTest("--M")),
    gDay: stringType("gDay", calendarTest("---D")),
    base64Binary: binaryType("base64"),
    hexBinary: binaryType("hex"),
    list: listOf as SchemaDecoders["list"],
    enumeration: (values: readonly unknown[], base: SimpleType<unknown> = string) =>
      enumerationOf(values, base),
    union: unionOf as SchemaDecoders["union"],
    asText: textType,
  });
  for (const type of [dateTime, types.date, types.gYearMonth, types.gYear]) {
    strictTests.set(type, (text) => !hasYearZero(text));
  }
  for (const type of [types.float, types.double]) strictTests.set(type, (text) => text !== "+INF");
  strictTests.set(types.duration, (text) => !text.endsWith(".S"));
  strictTests.set(types.base64Binary, (text) => base64Length(text) >= 0);
  return types;
}

/**
 * XML Schema's simple types, for `elementAs`, `attributeAs` and bindings. Text out of range is
 * refused, never rounded into it.
 */
export const xs: SchemaDecoders = /* @__PURE__ */ builtInTypes();
