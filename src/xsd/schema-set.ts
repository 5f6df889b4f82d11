import { escapeForDisplay, XmlError } from "../base/errors.js";
import { expandedName } from "../bind/model.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { type Component, type ExpandedName, schemasIn } from "./components.js";

export interface SchemaFile {
  /** The same for each way of reaching one file. */
  readonly systemId: string;
  readonly buffer: XmlBuffer;
}

/** Finds what a schema includes or imports. Undefined means that it is not on this disk. */
export type SchemaLoader = (
  address: string | undefined,
  namespace: string | undefined,
  from: string,
) => SchemaFile | undefined;

/** The symbol spaces (§2.5). */
export type Space = "element" | "attribute" | "type" | "group" | "attributeGroup";

const WSDL_NAMESPACE = "http://schemas.xmlsoap.org/wsdl/";
const DEEPEST_SCHEMA = 200;

/** All of XML Schema 1.0. Anything else, such as 1.1's `assert`, is refused. */
const KNOWN_KINDS: ReadonlySet<string> = new Set(
  `schema include import redefine notation element attribute group attributeGroup complexType
  simpleType complexContent simpleContent extension restriction list union sequence choice all any
  anyAttribute unique key keyref selector field enumeration pattern whiteSpace length minLength
  maxLength minInclusive maxInclusive minExclusive maxExclusive totalDigits fractionDigits`.split(
    /\s+/,
  ),
);
const LATER_ATTRIBUTES = ["notNamespace", "notQName", "defaultAttributes"];

/** The global components of some schemas, and of all that they include and import. */
export class SchemaSet {
  /** In the order in which they were read. */
  readonly globals: Map<string, Component> = new Map();
  readonly schemas: Component[] = [];
  private readonly load: SchemaLoader;
  private readonly visited: Set<string> = new Set();
  /** For each namespace whose import was not found, its address. */
  private readonly missing: Map<string, string> = new Map();
  /** Imports wait their turn, so that the first names go to the schemas nearest the user. */
  private readonly imports: (() => void)[] = [];
  private includeDepth: number = 0;
  private readonly heirs: Map<Component, Component[]> = new Map();

  constructor(files: readonly SchemaFile[], load: SchemaLoader) {
    this.load = load;
    for (const file of files) this.read(file);
    for (const follow of this.imports) follow();
    for (const component of this.globals.values()) {
      const parent = this.parentOf(component);
      if (parent === undefined) continue;
      if (!this.heirs.has(parent)) this.heirs.set(parent, []);
      this.heirs.get(parent)?.push(component);
    }
  }

  /** What `from` refers to by `qualifiedName`. */
  find(space: Space, qualifiedName: string, from: Component): Component {
    const name = from.resolve(qualifiedName);
    const found = this.lookUp(space, name, from);
    if (found !== undefined) return found;
    const address = this.missing.get(name.namespaceURI);
    const advice =
      address === undefined
        ? ""
        : `. Its schema was not found on this disk: pass --map ${escapeForDisplay(`${address}=FILE`)}`;
    return from.refuse(`There is no ${space} named ${expandedName(name)}${advice}`);
  }

  lookUp(space: Space, name: ExpandedName, from: Component): Component | undefined {
    const key = keyOf(space, name);
    let owner = from;
    while (!owner.isGlobal && owner.parent !== undefined) owner = owner.parent;
    // §4.2.2: in a redefinition, its own name as a base or a group means the earlier definition.
    const isBase =
      ["restriction", "extension"].includes(from.kind) && from.depth <= owner.depth + 2;
    const meansEarlier = owner.redefines !== undefined && (isBase || from.kind === owner.kind);
    return meansEarlier && keyOf(spaceOf(owner), owner.name) === key
      ? owner.redefines
      : this.globals.get(key);
  }

  /** The types that derive from a type, or the elements that may stand for an element, at any remove. */
  heirsOf(component: Component): Component[] {
    const found = new Set([component]);
    for (const each of found) for (const heir of this.heirs.get(each) ?? []) found.add(heir);
    return [...found].slice(1);
  }

  private parentOf(component: Component): Component | undefined {
    const head = component.kind === "element" ? component.get("substitutionGroup") : undefined;
    if (head !== undefined) return this.find("element", head, component);
    let first = component;
    while (first.redefines !== undefined) first = first.redefines;
    const derivation = derivationIn(first);
    const base = derivation?.get("base");
    return derivation && base !== undefined
      ? this.lookUp("type", derivation.resolve(base), derivation)
      : undefined;
  }

  private read({ systemId, buffer }: SchemaFile, includer?: string): void {
    const own = buffer.root.attributes.get("targetNamespace");
    const visit = `${own ?? includer ?? ""} ${systemId}`;
    if (this.visited.has(visit)) return;
    this.visited.add(visit);
    const schemas = schemasIn(buffer, systemId, includer);
    const services = [...buffer.root.children("import", WSDL_NAMESPACE)];
    if (schemas.length === 0 && buffer.root.name.namespaceURI !== WSDL_NAMESPACE) {
      throw new XmlError("invalid-schema", "There is no XML Schema in it", { systemId, line: 1 });
    }
    for (const { attributes } of services) {
      this.import(attributes.get("location"), attributes.get("namespace") ?? "", systemId);
    }
    for (const schema of schemas) {
      checkLanguage(schema);
      this.schemas.push(schema);
      for (const child of schema.children) {
        if (child.kind === "import") {
          this.import(child.get("schemaLocation"), child.get("namespace") ?? "", systemId);
        } else if (child.kind === "include" || child.kind === "redefine") {
          this.include(child, systemId);
        } else if (child.kind !== "notation") this.define(child);
      }
    }
  }

  private import(address: string | undefined, namespace: string, from: string): void {
    this.imports.push(() => {
      const file = this.load(address, namespace, from);
      if (file === undefined) this.missing.set(namespace, address ?? namespace);
      else this.read(file);
    });
  }

  private include(include: Component, from: string): void {
    const address = include.get("schemaLocation") ?? "";
    const file =
      this.load(address, undefined, from) ??
      include.refuse(
        `The schema ${escapeForDisplay(address)} was not found on this disk: name its file with --map`,
      );
    if (++this.includeDepth > DEEPEST_SCHEMA) {
      include.refuse(`Includes are followed through ${DEEPEST_SCHEMA} files`, "limit-exceeded");
    }
    this.read(file, include.document.target);
    this.includeDepth--;
    for (const child of include.children) {
      const key = keyOf(spaceOf(child), child.name);
      child.redefines =
        this.globals.get(key) ?? child.refuse(`There is no ${child.name.localName} to redefine`);
      this.globals.set(key, child);
    }
  }

  private define(component: Component): void {
    const key = keyOf(spaceOf(component), component.name);
    let earlier = this.globals.get(key);
    while (earlier?.redefines !== undefined) earlier = earlier.redefines;
    if (earlier === undefined) this.globals.set(key, component);
    // Sets of schemas often hold several copies of one that they share.
    else if (earlier.outline !== component.outline) {
      component.refuse(
        `${expandedName(component.name)} is defined differently in ${earlier.document.systemId}`,
      );
    }
  }
}

/** The `extension` or `restriction` of a complex type, if it has one. */
export function derivationIn(type: Component): Component | undefined {
  return type.child("complexContent", "simpleContent")?.child("extension", "restriction");
}

function spaceOf({ kind }: Component): Space {
  return kind.endsWith("Type") ? "type" : (kind as Space);
}

function keyOf(space: Space, name: ExpandedName): string {
  return `${space} ${expandedName(name)}`;
}

function checkLanguage(component: Component): void {
  const { kind, depth } = component;
  if (depth > DEEPEST_SCHEMA) {
    component.refuse(`A schema is read to ${DEEPEST_SCHEMA} levels`, "limit-exceeded");
  }
  if (!KNOWN_KINDS.has(kind)) {
    component.refuse(
      `${kind.startsWith("{}") ? kind.slice(2) : `xs:${kind}`} is no part of XML Schema 1.0`,
    );
  }
  for (const attribute of depth === 0
    ? LATER_ATTRIBUTES
    : [...LATER_ATTRIBUTES, "targetNamespace"]) {
    if (component.written(attribute) === undefined) continue;
    component.refuse(`${attribute} on xs:${kind} is no part of XML Schema 1.0`);
  }
  component.children.forEach(checkLanguage);
}
