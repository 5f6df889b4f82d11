import { escapeForDisplay, quote, refuse, XmlError } from "../../base/errors.js";
import { addTo } from "../../base/maps.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import {
  expandedName,
  type ExpandedName,
  hasName,
  isSameName,
  readName,
} from "../../infoset/names.js";
import { type SchemaNode, schemasIn } from "./syntax.js";
import { wellKnown } from "./well-known.js";

export interface SchemaFile {
  /** The same for each way of reaching one file. */
  readonly systemId: string | undefined;
  readonly buffer: XmlBuffer;
}

/** Finds what a schema includes or imports. Undefined means that it is not to be had. */
export type SchemaLoader = (
  address: string | undefined,
  namespace: string | undefined,
  from: string | undefined,
) => SchemaFile | undefined;

/** The symbol spaces (§2.5). */
export type Space = "element" | "attribute" | "type" | "group" | "attributeGroup" | "notation";

/** An `include`, `redefine` or `import`, and the schemas that it led to. */
export interface Link {
  readonly node: SchemaNode;
  readonly schemas: readonly SchemaNode[] | undefined;
}

/** Says how to supply the schema at an address. */
export type Advice = (address: string) => string;

const WSDL_NAMESPACE = "http://schemas.xmlsoap.org/wsdl/";
const DEEPEST_SCHEMA = 200;
const DEEPEST_INCLUDE = 1000;
const MOST_DOCUMENTS = 10_000;
const MOST_NAMED = 10;
const DEFINITIONS = /^(element|attribute|(simple|complex)Type|group|attributeGroup|notation)$/;

const MAP_FLAG: Advice = (address) =>
  `was not found on this disk: pass --map ${escapeForDisplay(`${address}=FILE`)}`;

/** The global definitions of some schemas, and of all that they include and import. */
export class SchemaSet {
  /** In the order in which they were read. */
  readonly globals: Map<string, SchemaNode> = new Map();
  readonly schemas: SchemaNode[] = [];
  /** Those of the documents that were given, not included or imported. */
  readonly namespaces: ReadonlySet<string>;
  readonly links: Link[] = [];
  /** Definitions that say just what an earlier one does, each with that one. */
  readonly copies: Map<SchemaNode, SchemaNode> = new Map();
  readonly advice: Advice;
  private readonly load: SchemaLoader;
  /** By namespace. */
  private readonly visited: Map<string, (SchemaFile & { schemas: SchemaNode[] })[]> = new Map();
  /** By namespace, the addresses of the schemas that were not found. */
  private readonly missing: Map<string, string[]> = new Map();
  /** Imports wait their turn, so that the first names go to the schemas nearest the user. */
  private readonly imports: (() => void)[] = [];
  private includeDepth: number = 0;
  private heirs: Map<SchemaNode, SchemaNode[]> | undefined = undefined;

  constructor(files: readonly SchemaFile[], load: SchemaLoader, advice: Advice = MAP_FLAG) {
    this.load = load;
    this.advice = advice;
    this.namespaces = new Set(
      files.flatMap((file) => this.read(file)).map(({ document }) => document.target),
    );
    for (const follow of this.imports) follow();
  }

  /** What `from` refers to by `qualifiedName`. */
  find(space: Space, qualifiedName: string, from: SchemaNode): SchemaNode {
    const name = from.resolve(qualifiedName);
    const found =
      this.lookUp(space, name, from) ?? wellKnown(keyOf(space, name), name.namespaceURI);
    if (found !== undefined) return found;
    return from.refuse(
      `There is no ${space} named ${expandedName(name)}${this.whatIsMissing(name.namespaceURI)}`,
    );
  }

  /** For a message that something is not defined: the schemas that may hold it, and were not found. */
  whatIsMissing(namespace: string): string {
    const own = this.missing.get(namespace);
    // A schema for another namespace may be the one that imports this.
    const addresses = [...new Set(own ?? [...this.missing.values()].flat())];
    const subject =
      own !== undefined && addresses.length === 1 ? "Its schema" : "A schema that may hold it";
    return addresses
      .slice(0, MOST_NAMED)
      .map((address) => `. ${subject} ${this.advice(address)}`)
      .join("");
  }

  global(space: Space, name: ExpandedName): SchemaNode | undefined {
    return this.globals.get(keyOf(space, name));
  }

  lookUp(space: Space, name: ExpandedName, from: SchemaNode): SchemaNode | undefined {
    const { owner } = from;
    if (owner.redefines === undefined) return this.global(space, name);
    // §4.2.2: in a redefinition, its own name as a base or a group means the earlier definition.
    const isBase =
      ["restriction", "extension"].includes(from.kind) && from.depth <= owner.depth + 2;
    const meansEarlier = (isBase || from.kind === owner.kind) && spaceOf(owner) === space;
    return meansEarlier && isSameName(owner.name, name)
      ? owner.redefines
      : this.global(space, name);
  }

  /** What an attribute of `from` names, if it names anything. */
  peek(space: Space, attribute: string, from: SchemaNode | undefined): SchemaNode | undefined {
    const reference = from?.get(attribute);
    const name = reference === undefined ? undefined : from?.tryToResolve(reference);
    return from && name && this.lookUp(space, name, from);
  }

  /** The global elements with a name, whose prefix is their schema's. There must be one at least. */
  elementsNamed(selector: string): SchemaNode[] {
    const { namespaceURI, prefix, localName } = readName(selector);
    const found = [...this.globals.values()].filter(
      (node) =>
        node.kind === "element" &&
        hasName(node.name, localName, namespaceURI) &&
        (prefix === undefined || node.lookupNamespaceURI(prefix) === node.name.namespaceURI),
    );
    if (found.length === 0) {
      refuse("invalid-schema", `There is no global element named ${quote(selector)}`);
    }
    return found;
  }

  /** The types that derive from a type, or the elements that name an element as their head, at any remove. */
  heirsOf(node: SchemaNode): SchemaNode[] {
    const heirs = (this.heirs ??= this.findHeirs());
    const found = new Set([node]);
    for (const each of found) for (const heir of heirs.get(each) ?? []) found.add(heir);
    return [...found].slice(1);
  }

  private findHeirs(): Map<SchemaNode, SchemaNode[]> {
    const heirs = new Map<SchemaNode, SchemaNode[]>();
    for (const node of this.globals.values()) {
      const parent =
        node.kind === "element"
          ? this.peek("element", "substitutionGroup", node)
          : this.peek("type", "base", derivationIn(firstDefinition(node)));
      if (parent !== undefined) addTo(heirs, parent, node);
    }
    return heirs;
  }

  private read({ systemId, buffer }: SchemaFile, includer?: string): readonly SchemaNode[] {
    const { root } = buffer;
    const target = root.attributes.get("targetNamespace") ?? includer ?? "";
    const visits = this.visited.get(target) ?? [];
    // A document with no name is known by what it says.
    const known = visits.find((visit) =>
      visit.systemId === undefined || systemId === undefined
        ? visit.buffer.equals(buffer)
        : visit.systemId === systemId,
    );
    if (known !== undefined) return known.schemas;
    const schemas = schemasIn(rangeOf(buffer), systemId, includer);
    this.visited.set(target, [...visits, { systemId, buffer, schemas }]);
    if (schemas.length === 0 && root.name.namespaceURI !== WSDL_NAMESPACE) {
      throw new XmlError("invalid-schema", "There is no XML Schema in it", { systemId, line: 1 });
    }
    for (const { attributes } of root.children("import", WSDL_NAMESPACE)) {
      this.import(
        attributes.get("location"),
        attributes.get("namespace") ?? "",
        systemId,
        undefined,
      );
    }
    for (const schema of schemas) this.add(schema);
    return schemas;
  }

  private add(schema: SchemaNode): void {
    const { nodes, systemId } = schema.document;
    const tooDeep = nodes.find(({ depth }) => depth > DEEPEST_SCHEMA);
    tooDeep?.refuse(`A schema is read to ${DEEPEST_SCHEMA} levels`, "limit-exceeded");
    if (this.schemas.push(schema) > MOST_DOCUMENTS) {
      schema.refuse(`No more than ${MOST_DOCUMENTS} schema documents are read`, "limit-exceeded");
    }
    for (const child of schema.children) {
      const { kind } = child;
      if (kind === "import") {
        this.import(child.get("schemaLocation"), child.get("namespace") ?? "", systemId, child);
      } else if (kind === "include" || kind === "redefine") this.include(child);
      else if (DEFINITIONS.test(kind)) this.define(child);
    }
  }

  private import(
    address: string | undefined,
    namespace: string,
    from: string | undefined,
    node: SchemaNode | undefined,
  ): void {
    this.imports.push(() => {
      const file = this.load(address, namespace, from);
      if (file === undefined) addTo(this.missing, namespace, address ?? namespace);
      const schemas = file && this.read(file);
      if (node !== undefined) this.links.push({ node, schemas });
    });
  }

  private include(node: SchemaNode): void {
    const { systemId, target } = node.document;
    const address = node.get("schemaLocation") ?? "";
    const file = this.load(address, undefined, systemId);
    if (file === undefined) addTo(this.missing, target, address);
    if (file === undefined && node.children.length > 0) this.refuseMissing(node);
    if (++this.includeDepth > DEEPEST_INCLUDE) {
      node.refuse(`Includes are followed through ${DEEPEST_INCLUDE} files`, "limit-exceeded");
    }
    this.links.push({ node, schemas: file && this.read(file, target) });
    this.includeDepth--;
    for (const child of node.children) {
      const key = keyOf(spaceOf(child), child.name);
      child.redefines =
        this.globals.get(key) ??
        child.refuse(
          `There is no ${child.name.localName} to redefine${this.whatIsMissing(target)}`,
        );
      this.globals.set(key, child);
    }
  }

  refuseMissing(include: SchemaNode): never {
    const address = include.get("schemaLocation") ?? "";
    return include.refuse(`The schema ${quote(address)} ${this.advice(address)}`);
  }

  private define(node: SchemaNode): void {
    const key = keyOf(spaceOf(node), node.name);
    const known = this.globals.get(key);
    const earlier = known && firstDefinition(known);
    if (earlier === undefined) this.globals.set(key, node);
    // Sets of schemas often hold several copies of one that they share.
    else if (earlier.outline === node.outline) this.copies.set(node, earlier);
    else {
      node.refuse(
        `${expandedName(node.name)} is defined differently in ${earlier.document.systemId ?? "another place"}`,
      );
    }
  }
}

export function firstDefinition(node: SchemaNode): SchemaNode {
  let first = node;
  while (first.redefines !== undefined) first = first.redefines;
  return first;
}

/** The `extension` or `restriction` of a complex type, if it has one. */
export function derivationIn(type: SchemaNode): SchemaNode | undefined {
  return type.child("complexContent", "simpleContent")?.child("extension", "restriction");
}

function spaceOf({ kind }: SchemaNode): Space {
  return kind.endsWith("Type") ? "type" : (kind as Space);
}

function keyOf(space: Space, name: ExpandedName): string {
  return `${space} ${expandedName(name)}`;
}
