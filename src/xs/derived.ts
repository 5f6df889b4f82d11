/** Types that are made of others (XML Schema Part 2 §4.1.2). */
import { typedArrayName } from "../base/bytes.js";
import { quote } from "../base/errors.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { primitiveOf } from "./built-ins.js";
import { isDate } from "./date-time.js";
import type { Facets } from "./facets.js";
import {
  builtIn,
  type Encoded,
  lexicalTests,
  type SimpleType,
  spelled,
  strictTests,
  takesRawText,
  type WritingContext,
} from "./simple-type.js";
import { type ItemDecoder, normalizedFor, type ValueContext } from "./value-decoder.js";

type AnyType = SimpleType<unknown>;

export type Derivation =
  | { readonly by: "list" | "text"; readonly base: AnyType }
  | { readonly by: "enumeration"; readonly base: AnyType; readonly values: readonly unknown[] }
  | {
      readonly by: "facets";
      readonly base: AnyType;
      readonly facets: Facets;
      readonly patterns: readonly string[];
    }
  | { readonly by: "union"; readonly members: readonly AnyType[] };

const derivations = new WeakMap<AnyType, Derivation>();

/** How a type was made, unless it is built in or the user's own. */
export function derivationOf(type: AnyType): Derivation | undefined {
  return derivations.get(type);
}

export function derived<T>(derivation: Derivation, type: SimpleType<T>): SimpleType<T> {
  derivations.set(type, derivation);
  if (derivation.by !== "union" && derivation.by !== "list" && takesRawText.has(derivation.base)) {
    takesRawText.add(type);
  }
  const test = strictTestOf(derivation);
  if (test !== undefined) strictTests.set(type, test);
  return Object.freeze(type);
}

function strictTestOf(derivation: Derivation): ((text: string) => boolean) | undefined {
  if (derivation.by === "union") {
    const { members } = derivation;
    if (!members.some((member) => strictTests.has(member))) return undefined;
    const readers = (text: string): AnyType[] =>
      members.filter(
        (member) => member.decode(normalizedFor(member, text), ANY_PREFIX) !== undefined,
      );
    return (text) => readers(text).some((member) => isStrictly(member, text));
  }
  const test = strictTests.get(derivation.base);
  return test && derivation.by === "list" ? (text) => text.split(" ").every(test) : test;
}

function isStrictly(type: AnyType, text: string): boolean {
  return strictTests.get(type)?.(normalizedFor(type, text)) !== false;
}

/** The local name of a built-in type. */
export function builtInName(type: AnyType): string | undefined {
  return type.name.startsWith("xs:") && !derivations.has(type)
    ? type.name.slice("xs:".length)
    : undefined;
}

/** The local name of the built-in type that a type narrows, unless it is a list or a union. */
export function builtInUnder(type: AnyType): string | undefined {
  const derivation = derivationOf(type);
  if (derivation === undefined) return builtInName(type);
  return derivation.by === "list" || derivation.by === "union"
    ? undefined
    : builtInUnder(derivation.base);
}

/** The same for two texts exactly when their values are equal. */
function keyOfText(type: AnyType, given: string): string {
  const text = normalizedFor(type, given);
  const derivation = derivationOf(type);
  if (derivation?.by === "list") {
    return JSON.stringify(text.split(" ").map((item) => keyOfText(derivation.base, item)));
  }
  if (derivation?.by === "union") {
    const member = derivation.members.find(
      (each) => each.decode(normalizedFor(each, text), BY_VALUE) !== undefined,
    );
    return member === undefined ? text : keyOfText(member, text);
  }
  if (derivation !== undefined) return keyOfText(derivation.base, text);
  const value = type.decode(text, BY_VALUE);
  // A name has been spelled with its namespace.
  if (value === undefined) return text;
  const usual = spelled(type.encode(value, BY_VALUE) ?? text);
  return primitiveOf(builtInName(type) ?? "")?.key(usual, BY_VALUE) ?? usual;
}

export function listOf(item: AnyType & Partial<ItemDecoder<unknown, unknown>>): AnyType {
  const arrayName = typedArrayName(item.toList?.([]));
  return derived<unknown>(
    { by: "list", base: item },
    {
      name: `list of ${item.name}`,
      decode(text, context): unknown {
        const items = text === "" ? [] : text.split(" ").map((part) => item.decode(part, context));
        if (items.includes(undefined)) return undefined;
        return item.toList === undefined ? items : item.toList(items);
      },
      fromTyped: ({ type, value }) => (type === item.storedAs ? value : undefined),
      encode(value, context): Encoded | undefined {
        const stored = { type: item.storedAs, value } as TypedValue;
        if (arrayName !== undefined) {
          return typedArrayName(value) !== arrayName
            ? undefined
            : stored.value.length === 0
              ? ""
              : stored;
        }
        if (!Array.isArray(value)) return undefined;
        const parts = Array.from(value, (each) => spelled(item.encode(each, context) ?? ""));
        if (parts.some((part) => /^$|[ \t\n\r]/.test(part))) return undefined;
        return item.storedAs === undefined || parts.length === 0 ? parts.join(" ") : stored;
      },
    },
  );
}

/** §3.3.5 and its like: such a list is never empty. */
export function builtInList(name: string, item: SimpleType<string>): SimpleType<string[]> {
  const list = listOf(item) as SimpleType<string[]>;
  return builtIn(
    name,
    (text, context) => (text === "" ? undefined : list.decode(text, context)),
    (value) => list.encode(value) || undefined,
  );
}

export function unionOf(...members: AnyType[]): AnyType {
  function first<T>(attempt: (member: AnyType) => T | undefined): T | undefined {
    for (const member of members) {
      const result = attempt(member);
      if (result !== undefined) return result;
    }
    return undefined;
  }
  return derived<unknown>(
    { by: "union", members },
    {
      name: members.map(({ name }) => name).join(" or "),
      whitespace: "preserve",
      decode(text, context): unknown {
        let lenient: unknown;
        for (const member of members) {
          const value = member.decode(normalizedFor(member, text), context);
          if (value !== undefined && isStrictly(member, text)) return value;
          lenient ??= value;
        }
        return lenient;
      },
      encode(value, context): Encoded | undefined {
        // A member that would round a number is the last choice.
        const isRounded = typeof value === "number" && Math.fround(value) !== value;
        const exact = first((member) =>
          isRounded && member.name === "xs:float" ? undefined : member.encode(value, context),
        );
        return exact ?? first((member) => member.encode(value, context));
      },
    },
  );
}

/** In which a name is compared by its namespace, and a decimal by its value. */
export const BY_VALUE: ValueContext & WritingContext = {
  prefixFor: (uri) => `{${uri}}`,
  lookupNamespaceURI: () => undefined,
};
const VALUES_IN_A_NAME = 8;

export function enumerationOf(values: readonly unknown[], base: AnyType): AnyType {
  if (typeof values !== "object") throw new TypeError("An enumeration takes an array of values");
  function keyOf(value: unknown): string | undefined {
    const encoded = base.encode(value, BY_VALUE);
    return encoded === undefined ? undefined : keyOfText(base, spelled(encoded));
  }
  const byKey = new Map(values.map((value) => [keyOf(value), value]));
  if (byKey.has(undefined)) {
    throw new TypeError(`Each value of the enumeration must be a valid ${base.name}`);
  }
  const listed = new Set(values);
  const shown = [...byKey.values()]
    .slice(0, VALUES_IN_A_NAME)
    .map((value) => quote(spelled(base.encode(value, BY_VALUE) ?? "")));
  const rest = byKey.size > shown.length ? ` or ${byKey.size - shown.length} others` : "";
  return derived<unknown>(
    { by: "enumeration", base, values: [...byKey.values()] },
    {
      name: `choice of ${shown.join(", ")}${rest}`,
      whitespace: base.whitespace ?? "collapse",
      decode(text, context): unknown {
        const value = base.decode(text, context);
        if (value === undefined || listed.has(value)) return value;
        const match = byKey.get(keyOf(value));
        return typeof match === "object" ? value : match;
      },
      encode: (value, context) =>
        listed.has(value) || byKey.has(keyOf(value)) ? base.encode(value, context) : undefined,
    },
  );
}

/** Text that is being written has no prefixes in scope yet, so any will do. */
export const ANY_PREFIX: ValueContext = { lookupNamespaceURI: () => "" };

export function textType(base: AnyType): SimpleType<string> {
  const test = lexicalTests.get(base);
  const checked = (text: string, context: ValueContext = ANY_PREFIX): string | undefined =>
    (test?.(text) ?? base.decode(text, context) !== undefined) ? text : undefined;
  return derived<string>(
    { by: "text", base },
    {
      name: base.name,
      whitespace: base.whitespace ?? "collapse",
      decode: checked,
      encode(text: unknown): Encoded | undefined {
        if (typeof text === "string") {
          return normalizedFor(base, text) === text ? checked(text) : undefined;
        }
        return isDate(text) ? base.encode(text) : undefined;
      },
    },
  );
}
