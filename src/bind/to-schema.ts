import { quote } from "../base/errors.js";
import { capitalized } from "../base/strings.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { type ExpandedName, expandedName, isSameName } from "../infoset/names.js";
import { builtInUnder, derivationOf } from "../xs/derived.js";
import { SCHEMA_NAMESPACE, type SimpleType, spelled } from "../xs/simple-type.js";
import { allows, type Wildcard } from "../xs/wildcard.js";
import { xs } from "../xs/xs.js";
import { checkUnambiguous, holdsList, inexpressible } from "./expressible.js";
import { DeclaredField } from "./fields.js";
import {
  type ComplexShape,
  Is,
  type Layout,
  leavesIn,
  Nil,
  type Part,
  type Shape,
} from "./model.js";
import { type SchemaDocument, SchemaDocuments, type SchemaNode } from "./schema-documents.js";
import type { Binding } from "./types.js";

/**
 * An XML Schema for each namespace of some bindings, the first binding's first. They import one
 * another as `schema1.xsd`, `schema2.xsd` and so on, by their places in the result.
 */
export function toSchema(...bindings: Binding<unknown>[]): XmlBuffer[] {
  const maker = new SchemaMaker();
  const roots = bindings.map((binding) => DeclaredField.partOf(binding, "binding"));
  for (const root of roots) maker.root(root, roots[0]);
  return maker.finish();
}

/** Gives each type and global declaration one name and one place. */
class SchemaMaker {
  private readonly documents: SchemaDocuments = new SchemaDocuments();
  private readonly typeNames: Map<unknown, ExpandedName> = new Map();
  private readonly takenNames: Set<string> = new Set();
  private readonly globals: Map<string, Part> = new Map();
  /** One stand-in for all wrappers of the same item. */
  private readonly arrays: Part[] = [];
  /** Types are written one after another, not one within another, so no chain is too long. */
  private readonly pending: (() => void)[] = [];

  finish(): XmlBuffer[] {
    for (const work of this.pending) work();
    return this.documents.toBuffers();
  }

  /** The first root's schema imports those of the others, and so serves for all. */
  root(part: Part, first: Part): void {
    this.global(part);
    this.documents.of(first.name.namespaceURI).refer(part.name);
  }

  /** Declares an element or attribute at the top of its namespace's schema. */
  private global(part: Part): void {
    const { name } = part;
    const key = `${part.is} ${expandedName(name)}`;
    const known = this.globals.get(key);
    if (known !== undefined) {
      if (!isSameDeclaration(known, part)) inexpressible(`${expandedName(name)} has two types`);
      return;
    }
    this.globals.set(key, part);
    const home = this.documents.of(name.namespaceURI);
    this.pending.push(() => home.add(this.declaration(part, home, true)));
  }

  private declaration(part: Part, home: SchemaDocument, isGlobal: boolean): SchemaNode {
    const { name, shape, fallback } = part;
    const isElement = part.is === Is.Element;
    const kind = isElement ? "element" : "attribute";
    const use = isElement || isGlobal ? {} : { use: part.min > 0 ? "required" : undefined };
    const value =
      fallback === undefined || (isGlobal && !isElement)
        ? undefined
        : spellIn(home, part.simpleType, fallback);
    const text = shape.is === "complex" ? shape.layout.content : undefined;
    const defaulted = text?.fallback === undefined ? part : text;
    if (defaulted.fallback !== undefined && builtInUnder(defaulted.simpleType) === "ID") {
      inexpressible(`${name.localName} is an xs:ID, which cannot have a default`);
    }
    if (!isGlobal && name.namespaceURI !== "" && name.namespaceURI !== home.uri) {
      this.global(part);
      return [kind, { ref: home.refer(name), ...use, default: isElement ? undefined : value }];
    }
    const isQualified = name.namespaceURI !== "";
    const isUsual = isGlobal || home.uri === "" || isQualified === isElement;
    return [
      kind,
      {
        name: name.localName,
        type: home.refer(this.typeName(shape, home, name.localName)),
        form: isUsual ? undefined : isQualified ? "qualified" : "unqualified",
        ...use,
        nillable: part.nil === Nil.Never ? undefined : "true",
        abstract: isGlobal && part.traits?.abstract === true ? "true" : undefined,
        default:
          part.traits?.defaultText ??
          (text?.fallback === undefined ? value : spellIn(home, text.simpleType, text.fallback)),
      },
    ];
  }

  private typeName(shape: Shape, home: SchemaDocument, hint: string): ExpandedName {
    if (shape.is === "any") return { namespaceURI: SCHEMA_NAMESPACE, localName: "anyType" };
    if (shape.is === "simple") return this.simpleName(shape.type, home, hint);
    if (shape.is === "complex") {
      const owner = shape.name === undefined ? home : this.documents.of(shape.name.namespaceURI);
      return this.named(shape, owner, shape.name?.localName ?? `${capitalized(hint)}Type`, (name) =>
        this.complexType(shape, owner, name),
      );
    }
    if (shape.is === "array") {
      this.checkContent(shape.layout, home, hint);
      return this.arrayName(shape.item, home, hint);
    }

    for (const [tag, type] of shape.byTag) {
      let ancestor: ComplexShape | undefined = type;
      while (ancestor !== undefined && ancestor !== shape.base) ancestor = ancestor.base;
      if (ancestor === undefined) {
        inexpressible(`the subtype ${quote(tag)} does not extend its base`);
      }
      const name = this.typeName(type, home, hint);
      // Only an import lets a validator find the type that `xsi:type` names.
      home.refer(name);
      if (name.localName !== type.name?.localName) {
        inexpressible(`two types are named ${type.name?.localName}`);
      }
    }
    return this.typeName(shape.base, home, hint);
  }

  private arrayName(item: Part, home: SchemaDocument, hint: string): ExpandedName {
    const same = this.arrays.find(
      (other) => item.is === Is.Element && isSameDeclaration(other, item),
    );
    if (same === undefined) this.arrays.push(item);
    const itemType = item.shape.is === "complex" ? item.shape.name : undefined;
    const stem = (itemType ?? item.name).localName || hint;
    return this.named(same ?? item, home, `${capitalized(stem)}Array`, (name) => [
      "complexType",
      { name },
      ["sequence", {}, this.particle(item, home)],
    ]);
  }

  private named(
    key: unknown,
    home: SchemaDocument,
    wish: string,
    define: (name: string) => SchemaNode,
  ): ExpandedName {
    const known = this.typeNames.get(key);
    if (known !== undefined) return known;
    const name = { namespaceURI: home.uri, localName: wish };
    for (let count = 2; this.takenNames.has(expandedName(name)); count++) {
      name.localName = wish + String(count);
    }
    this.takenNames.add(expandedName(name));
    this.typeNames.set(key, name);
    this.pending.push(() => home.add(define(name.localName)));
    return name;
  }

  private simpleName(type: SimpleType<unknown>, home: SchemaDocument, hint: string): ExpandedName {
    const derivation = derivationOf(type);
    if (derivation === undefined) {
      // Of a user's own type, all that is known is that it is text.
      const localName = type.name.replace(/^xs:/, "");
      const isBuiltIn = type.name.startsWith("xs:") && Object.hasOwn(xs, localName);
      // A NOTATION must be one that the schema declares, and a binding declares none.
      return {
        namespaceURI: SCHEMA_NAMESPACE,
        localName: isBuiltIn ? localName.replace("NOTATION", "QName") : "string",
      };
    }
    if (derivation.by === "text") return this.simpleName(derivation.base, home, hint);
    const refer = (member: SimpleType<unknown>): string =>
      home.refer(this.simpleName(member, home, hint));
    const body = (): SchemaNode => {
      if (derivation.by === "union") {
        return ["union", { memberTypes: derivation.members.map(refer).join(" ") }];
      }
      const { base } = derivation;
      if (derivation.by === "facets") {
        const facets = Object.entries(derivation.facets).filter(([, value]) => value !== undefined);
        const measured = facets.map(([kind, value]): SchemaNode => [
          kind,
          { value: String(value) },
        ]);
        // The patterns of one restriction are alternatives, so each has its own.
        return derivation.patterns.reduce<SchemaNode>(
          (inner, value) => ["restriction", {}, ["simpleType", {}, inner], ["pattern", { value }]],
          ["restriction", { base: refer(base) }, ...measured],
        );
      }
      if (derivation.by !== "enumeration") {
        return holdsList(base)
          ? inexpressible(`${hint} is a list of lists`)
          : ["list", { itemType: refer(base) }];
      }
      const texts = derivation.values.map((value) => spellIn(home, type, value));
      if (texts.length === 0) inexpressible(`${hint} is an enumeration of nothing`);
      // Part 2 §3.2.2.3: a boolean has no enumeration facet.
      const facets = texts.map((value): SchemaNode =>
        builtInUnder(base) === "boolean"
          ? ["pattern", { value: /^(true|1)$/.test(value) ? "true|1" : "false|0" }]
          : ["enumeration", { value }],
      );
      return ["restriction", { base: refer(base) }, ...facets];
    };
    return this.named(type, home, capitalized(hint) + capitalized(derivation.by), (name) => [
      "simpleType",
      { name },
      body(),
    ]);
  }

  private complexType(shape: ComplexShape, home: SchemaDocument, name: string): SchemaNode {
    const { layout, base } = shape;
    const isOwn = (part: Part): boolean => base?.layout.slots.has(part.key) !== true;
    const { content, otherAttributes } = layout;
    const head = {
      name,
      abstract: shape.isAbstract ? "true" : undefined,
      mixed: content?.is === Is.Mixed ? "true" : undefined,
    };
    this.checkContent(layout, home, name);
    const body = layout.attributes.filter(isOwn).map((part) => this.declaration(part, home, false));
    if (otherAttributes !== undefined && isOwn(otherAttributes)) {
      body.push(["anyAttribute", wildcardIn(home, otherAttributes.wildcard)]);
    }
    if (content?.is === Is.Text) {
      if (base !== undefined && isOwn(content)) inexpressible(`${name} adds text to its base`);
      const from = home.refer(this.typeName(base ?? content.shape, home, name));
      return ["complexType", head, ["simpleContent", {}, ["extension", { base: from }, ...body]]];
    }
    const children = (content === undefined ? layout.children : [content]).filter(isOwn);
    if (layout.isAnyOrder && children.length > 0) {
      const isPlain = layout.children.every(
        (part) => part.is === Is.Element && !part.isMany && isOwn(part),
      );
      if (!isPlain) {
        inexpressible(`${name} is in any order, and has more than single elements of its own`);
      }
    }
    if (children.length > 0) {
      body.unshift([
        layout.isAnyOrder ? "all" : "sequence",
        {},
        ...children.map((part) => this.particle(part, home)),
      ]);
    }
    if (base === undefined) return ["complexType", head, ...body];
    const from = home.refer(this.typeName(base, home, `${name}Base`));
    return ["complexType", head, ["complexContent", {}, ["extension", { base: from }, ...body]]];
  }

  /** Part 1 §3.4.6 and §3.8.6. */
  private checkContent(layout: Layout, home: SchemaDocument, typeName: string): void {
    const { attributes, content, children } = layout;
    checkUnambiguous(layout, typeName);
    if (attributes.filter((part) => builtInUnder(part.simpleType) === "ID").length > 1) {
      inexpressible(`${typeName} has two attributes of type xs:ID`);
    }
    const firsts = new Map<string, Part>();
    for (const part of leavesIn(content?.is === Is.Mixed ? [content] : children)) {
      const key = expandedName(part.name);
      const first = firsts.get(key);
      if (first === undefined) firsts.set(key, part);
      else if (
        part.is === Is.Element &&
        !isSameName(
          this.typeName(first.shape, home, first.localName),
          this.typeName(part.shape, home, part.localName),
        )
      ) {
        inexpressible(`${key} has two types in ${typeName}`);
      }
    }
  }

  private particle(part: Part, home: SchemaDocument): SchemaNode {
    const [min, max] = part.is === Is.Mixed ? [0, Infinity] : [part.min, part.max];
    const occurs = {
      minOccurs: min === 1 ? undefined : String(min),
      maxOccurs: max === 1 ? undefined : max === Infinity ? "unbounded" : String(max),
    };
    if (part.is === Is.Wildcard) return ["any", { ...wildcardIn(home, part.wildcard), ...occurs }];
    if (part.is === Is.Element) {
      const [kind, attributes] = this.declaration(part, home, false);
      return [kind, { ...attributes, ...occurs }];
    }
    const members = part.members.children.map((member) => this.particle(member, home));
    return [part.is === Is.Sequence ? "sequence" : "choice", occurs, ...members];
  }
}

function isSameDeclaration(a: Part, b: Part): boolean {
  const isSameType =
    a.shape === b.shape ||
    (a.shape.is === "simple" && b.shape.is === "simple" && a.shape.type === b.shape.type) ||
    (a.shape.is === "array" &&
      b.shape.is === "array" &&
      isSameDeclaration(a.shape.item, b.shape.item));
  const isSameDefault = a.is === Is.Attribute || a.fallback === b.fallback;
  return (
    isSameName(a.name, b.name) &&
    isSameType &&
    a.nil === b.nil &&
    isSameDefault &&
    a.group === b.group
  );
}

function wildcardIn({ uri }: SchemaDocument, wildcard: Wildcard): Record<string, string> {
  const { only, except = [] } = wildcard;
  const listed = only?.filter((each) => allows(wildcard, each)).map((each) => each || "##local");
  const isOther =
    except.includes("") &&
    except.includes(uri) &&
    except.every((each) => each === "" || each === uri);
  if (listed === undefined && except.length > 0 && !isOther) {
    inexpressible(`a wildcard can leave out only its type's namespace together with ""`);
  }
  return {
    namespace: listed?.join(" ") ?? (isOther ? "##other" : "##any"),
    processContents: "skip",
  };
}

function spellIn(home: SchemaDocument, type: SimpleType<unknown>, value: unknown): string {
  return spelled(type.encode(value, home) ?? "");
}
