/**
 * xsd/ reads XML Schema 1.0, and makes vocabularies and modules of bindings from it. The clauses
 * cited are those of Part 1.
 */
import { quote, XmlError, type XmlErrorCode } from "../base/errors.js";
import { collapseWhitespace } from "../base/strings.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isNcName } from "../infoset/characters.js";
import type { Location } from "../infoset/handler.js";
import { type QName, splitName } from "../infoset/names.js";
import { unboundReason } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { isEnd, isStart, isText } from "../store/records.js";
import type { Range } from "../store/store.js";
import { SCHEMA_NAMESPACE } from "../xs/simple-type.js";
import type { ValueContext } from "../xs/value-decoder.js";

export type ExpandedName = Pick<QName, "namespaceURI" | "localName">;

/** One `schema` element. */
export interface SchemaSource {
  readonly systemId: string | undefined;
  readonly target: string;
  /** It has no namespace of its own, and takes that of the schema that includes it (§4.2.1). */
  readonly isChameleon: boolean;
  /** Every component in it, in the order written. */
  readonly components: Component[];
}

/** An element of a schema, with the meaning that its place gives it. */
export class Component implements ValueContext {
  readonly keepsDigits: boolean = true;
  readonly kind: string;
  readonly parent: Component | undefined;
  readonly document: SchemaSource;
  /** Less annotations. */
  readonly children: Component[] = [];
  readonly depth: number;
  documentation: string = "";
  /** The definition that this one takes the place of (§4.2.2). */
  redefines: Component | undefined = undefined;
  private readonly attributes: Map<string, string> = new Map();
  private readonly scope: Scope | undefined;
  private readonly location: Location | undefined;

  constructor(
    cursor: Cursor,
    scope: Scope | undefined,
    parent: Component | undefined,
    document: SchemaSource,
  ) {
    const { qname } = cursor.name;
    this.kind =
      qname.namespaceURI === SCHEMA_NAMESPACE ? qname.localName : `{}${qname.qualifiedName}`;
    this.parent = parent;
    this.document = document;
    this.depth = (parent?.depth ?? -1) + 1;
    this.scope = scope;
    this.location = cursor.location;
    for (let index = 0; index < cursor.attributeCount; index++) {
      this.attributes.set(
        cursor.attributeName(index).qname.qualifiedName,
        cursor.attributeValue(index),
      );
    }
  }

  get isGlobal(): boolean {
    return this.depth === 1 || this.parent?.kind === "redefine";
  }

  /** §3.2.2 and §3.3.2: a local declaration has a namespace only if its form says so. */
  get name(): ExpandedName {
    const localName = this.get("name") ?? "";
    if (!isNcName(localName)) {
      this.refuse(`An xs:${this.kind} needs a name, and ${quote(localName)} is none`);
    }
    const form = this.get("form") ?? this.document.components[0].get(`${this.kind}FormDefault`);
    return {
      namespaceURI: this.isGlobal || form === "qualified" ? this.document.target : "",
      localName,
    };
  }

  /** The default or fixed value. */
  get constraint(): string | undefined {
    return this.written("default") ?? this.written("fixed");
  }

  /** What it says, less its annotations: the same for two copies of one definition. */
  get outline(): string {
    const said = [...this.attributes].flatMap(([name, value]) => {
      if (name === "id") return [];
      const isReference = /^(type|base|ref|refer|itemType|memberTypes|substitutionGroup)$/.test(
        name,
      );
      const parts = isReference
        ? value
            .trim()
            .split(/\s+/)
            .map((part) => this.resolve(part))
        : value;
      return JSON.stringify([name, parts]);
    });
    return `${this.kind}${said.sort().join()}(${this.children.map((child) => child.outline).join()})`;
  }

  written(attribute: string): string | undefined {
    return this.attributes.get(attribute);
  }

  get(attribute: string): string | undefined {
    const value = this.attributes.get(attribute);
    return value && collapseWhitespace(value);
  }

  isSet(attribute: string): boolean {
    return ["true", "1"].includes(this.get(attribute) ?? "");
  }

  child(...kinds: string[]): Component | undefined {
    return this.children.find(({ kind }) => kinds.includes(kind));
  }

  lookupNamespaceURI(prefix: string): string | undefined {
    return Scope.lookup(this.scope, prefix);
  }

  prefixesOf(uri: string): string[] {
    return Scope.inForce(this.scope).flatMap(({ qname }) =>
      qname.namespaceURI === uri ? [qname.prefix] : [],
    );
  }

  /** What a qualified name written here stands for. */
  resolve(qualifiedName: string): ExpandedName {
    const [prefix, localName] = splitName(qualifiedName);
    const uri = this.lookupNamespaceURI(prefix) ?? this.refuse(unboundReason(prefix));
    return {
      namespaceURI: uri === "" && this.document.isChameleon ? this.document.target : uri,
      localName,
    };
  }

  refuse(problem: string, code: XmlErrorCode = "invalid-schema"): never {
    throw new XmlError(code, problem, { ...this.location, systemId: this.document.systemId });
  }
}

/** Every schema in a buffer, so that a WSDL file serves as well. `includer` is a chameleon's namespace. */
export function schemasIn(
  buffer: XmlBuffer,
  systemId: string | undefined,
  includer: string = "",
): Component[] {
  let covered = 0;
  const outermost = [...buffer.findAll("schema", SCHEMA_NAMESPACE)].filter((schema) => {
    // One that is inside another is an example in its documentation.
    const { start, end } = rangeOf(schema);
    if (start < covered) return false;
    covered = end;
    return true;
  });
  return outermost.map((schema) => {
    const own = collapseWhitespace(schema.attributes.get("targetNamespace") ?? "");
    const document = { systemId, target: own || includer, isChameleon: own === "", components: [] };
    return readComponents(rangeOf(schema), document);
  });
}

function readComponents(range: Range, document: SchemaSource): Component {
  const open: { component: Component; scope: Scope | undefined }[] = [];
  /** Whose documentation the cursor is in, and at what depth that began. */
  let documented: { owner: Component; depth: number } | undefined;
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (isStart(cursor.op)) {
      const parent = open.at(-1);
      const scope = Scope.extend(
        parent === undefined ? range.scope : parent.scope,
        cursor.bindings,
      );
      const component = new Component(cursor, scope, parent?.component, document);
      const owner = component.kind === "documentation" ? parent?.component.parent : undefined;
      if (owner !== undefined) documented ??= { owner, depth: open.length };
      if (component.kind !== "annotation") parent?.component.children.push(component);
      document.components.push(component);
      open.push({ component, scope });
    } else if (isEnd(cursor.op)) {
      open.pop();
      if (documented !== undefined) documented.owner.documentation += " ";
      if (open.length === documented?.depth) documented = undefined;
    } else if (documented !== undefined && (isText(cursor.op) || cursor.op === Op.CData)) {
      documented.owner.documentation += cursor.text;
    }
  }
  return document.components[0];
}
