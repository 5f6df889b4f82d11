/** What `xsi:type` may say of an element that has a simple type (XML Schema Part 1 §3.3.4). */
import { remembered } from "../base/maps.js";
import { isSameName, type QName } from "../infoset/names.js";
import { lineageOf } from "../xs/built-ins.js";
import { builtInName, derivationOf } from "../xs/derived.js";
import { SCHEMA_NAMESPACE, type SimpleType } from "../xs/simple-type.js";
import { normalizedFor, type ValueDecoder } from "../xs/value-decoder.js";
import { xs } from "../xs/xs.js";
import type { Part } from "./model.js";
import { nameFrom } from "./names.js";

const listed = new WeakMap<object, readonly QName[]>();

/** How to read an element that names this type. Undefined unless that is its own, or derives from it. */
export function readerFor({ shape, traits }: Part, name: QName): ValueDecoder<unknown> | undefined {
  if (shape.is !== "simple") return undefined;
  if (name.namespaceURI !== SCHEMA_NAMESPACE) {
    const types = traits?.types;
    if (types === undefined) return undefined;
    const names = remembered(listed, types, () => types().map(nameFrom));
    return names.some((each) => isSameName(each, name)) ? shape.type : undefined;
  }
  const own = memberFor(shape.type, lineageOf(name.localName));
  if (own === undefined || own.name === `xs:${name.localName}`) return own;
  const named = xs[name.localName as "string"];
  return {
    name: named.name,
    whitespace: named.whitespace ?? "collapse",
    decode: (text, context) =>
      named.decode(text, context) === undefined
        ? undefined
        : own.decode(normalizedFor(own, text), context),
  };
}

/** The type, or the member of a union, that is built on one of these. */
function memberFor(
  type: SimpleType<unknown>,
  lineage: readonly string[],
): SimpleType<unknown> | undefined {
  const derivation = derivationOf(type);
  if (derivation === undefined) return lineage.includes(builtInName(type) ?? "") ? type : undefined;
  if (derivation.by === "union") {
    return derivation.members.map((member) => memberFor(member, lineage)).find(Boolean);
  }
  return derivation.by === "list" ? undefined : memberFor(derivation.base, lineage) && type;
}
