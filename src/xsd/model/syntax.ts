/**
 * xsd/model/ reads XML Schema 1.0, and works out what it means. This file holds a schema as it is
 * written. The clauses cited in xsd/ are those of Part 1.
 */
import { quote, XmlError, type XmlErrorCode } from "../../base/errors.js";
import { collapseWhitespace } from "../../base/strings.js";
import { isNcName, isWhitespace } from "../../infoset/characters.js";
import { type ExpandedName, type QName, splitName } from "../../infoset/names.js";
import { unboundReason } from "../../infoset/namespaces.js";
import { Scope } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { elementAt, search } from "../../store/navigate.js";
import { isCharacters, isEnd, isStart } from "../../store/records.js";
import type { Range, Store } from "../../store/store.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import type { ValueContext } from "../../xs/value-decoder.js";

const VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning";

/** One `schema` element. */
export interface SchemaDocument {
  readonly systemId: string | undefined;
  readonly store: Store;
  readonly target: string;
  /** It has no namespace of its own, and takes that of the schema that includes it (§4.2.1). */
  readonly isChameleon: boolean;
  /** It lies inside another document, such as a WSDL. */
  readonly isEmbedded: boolean;
  /** Every element in it, in the order written, but for what annotations hold. */
  readonly nodes: SchemaNode[];
}

/** An element of a schema, with the meaning that its place gives it. */
export class SchemaNode implements ValueContext {
  readonly keepsDigits: boolean = true;
  readonly kind: string;
  readonly parent: SchemaNode | undefined;
  readonly document: SchemaDocument;
  /** Less annotations. */
  readonly children: SchemaNode[] = [];
  /** With them. */
  readonly allChildren: SchemaNode[] = [];
  readonly depth: number;
  /** By name, for those with no namespace or XML Schema's. No others mean anything here. */
  readonly attributes: Map<string, string> = new Map();
  hasText: boolean = false;
  /** The definition that this one takes the place of (§4.2.2). */
  redefines: SchemaNode | undefined = undefined;
  readonly scope: Scope | undefined;
  private readonly position: number;

  constructor(
    tag: Cursor,
    outer: Scope | undefined,
    parent: SchemaNode | undefined,
    document: SchemaDocument,
  ) {
    const { qname } = tag.name;
    this.kind =
      qname.namespaceURI === SCHEMA_NAMESPACE ? qname.localName : `{}${qname.qualifiedName}`;
    this.parent = parent;
    this.document = document;
    this.depth = (parent?.depth ?? -1) + 1;
    this.scope = Scope.extend(outer, tag.bindings);
    this.position = tag.position;
    for (let index = 0; index < tag.attributeCount; index++) {
      const { namespaceURI, qualifiedName } = tag.attributeName(index).qname;
      if (
        namespaceURI === "" ||
        namespaceURI === SCHEMA_NAMESPACE ||
        qualifiedName === "xml:lang"
      ) {
        this.attributes.set(qualifiedName, tag.attributeValue(index));
      }
    }
  }

  get isGlobal(): boolean {
    return this.depth === 1 || this.parent?.kind === "redefine";
  }

  get schema(): SchemaNode {
    return this.document.nodes[0];
  }

  /** The global definition that it is, or is a part of. */
  get owner(): SchemaNode {
    return this.isGlobal || this.parent === undefined ? this : this.parent.owner;
  }

  /** For messages. */
  get tag(): string {
    return this.kind.startsWith("{}") ? this.kind.slice(2) : `xs:${this.kind}`;
  }

  /** §3.2.2 and §3.3.2: a local declaration has a namespace only if its form says so. */
  get name(): ExpandedName {
    const { kind } = this;
    const localName = this.get("name") ?? "";
    if (!isNcName(localName)) {
      this.refuse(`An ${this.tag} needs a name, and ${quote(localName)} is none`);
    }
    const isLocal = !this.isGlobal && (kind === "element" || kind === "attribute");
    const isQualified =
      !isLocal || (this.get("form") ?? this.schema.get(`${kind}FormDefault`)) === "qualified";
    return { namespaceURI: isQualified ? this.document.target : "", localName };
  }

  /** The default or fixed value. */
  get constraint(): string | undefined {
    return this.written("default") ?? this.written("fixed");
  }

  get documentation(): string {
    let text = "";
    for (const { kind, children } of this.allChildren) {
      for (const part of kind === "annotation" ? children : []) {
        if (part.kind !== "documentation") continue;
        const range = elementAt(this.document.store, part.position, undefined);
        for (const cursor = Cursor.over(range); cursor.advance();) {
          text += isEnd(cursor.op) ? " " : isCharacters(cursor.op) ? cursor.text : "";
        }
      }
    }
    return text;
  }

  /** What it says, less its annotations: the same for two copies of one definition. */
  get outline(): string {
    const said = [...this.attributes].flatMap(([name, value]) => {
      if (name === "id") return [];
      const isReference = /^(type|base|ref|refer|itemType|memberTypes|substitutionGroup)$/.test(
        name,
      );
      const parts = isReference
        ? this.list(name).map((part) => this.tryToResolve(part) ?? part)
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

  list(attribute: string): string[] {
    return (this.get(attribute) ?? "").split(" ").filter(Boolean);
  }

  isSet(attribute: string): boolean {
    const value = this.get(attribute);
    return value === "true" || value === "1";
  }

  child(...kinds: string[]): SchemaNode | undefined {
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
    return (
      this.tryToResolve(qualifiedName) ?? this.refuse(unboundReason(splitName(qualifiedName)[0]))
    );
  }

  tryToResolve(qualifiedName: string): ExpandedName | undefined {
    const [prefix, localName] = splitName(qualifiedName);
    const uri = this.lookupNamespaceURI(prefix);
    if (uri === undefined) return undefined;
    return {
      namespaceURI: uri === "" && this.document.isChameleon ? this.document.target : uri,
      localName,
    };
  }

  refuse(problem: string, code: XmlErrorCode = "invalid-schema"): never {
    const { store, systemId } = this.document;
    throw new XmlError(code, problem, { ...Cursor.on(store, this.position).location, systemId });
  }
}

function isSchema({ namespaceURI, localName }: QName): boolean {
  return localName === "schema" && namespaceURI === SCHEMA_NAMESPACE;
}

/** Every schema in a range, so that a WSDL file serves as well. `includer` is a chameleon's namespace. */
export function schemasIn(
  range: Range,
  systemId: string | undefined,
  includer: string = "",
): SchemaNode[] {
  const schemas: SchemaNode[] = [];
  const top = Cursor.over(range);
  const isEmbedded = top.advanceToElement() && !isSchema(top.name.qname);
  let covered = 0;
  for (let next = search(range, isSchema), found = next(); found !== undefined; found = next()) {
    // One that is inside another is an example in its documentation.
    if (found.start < covered) continue;
    covered = found.end;
    const own = collapseWhitespace(
      attributeOf(Cursor.on(found.store, found.start), "", "targetNamespace") ?? "",
    );
    const document = {
      systemId,
      store: range.store,
      target: own || includer,
      isChameleon: own === "",
      isEmbedded,
      nodes: [],
    };
    schemas.push(readNodes(found, document));
    if (!isEmbedded && range.kind !== "forest") break;
  }
  return schemas;
}

function attributeOf(tag: Cursor, uri: string, localName: string): string | undefined {
  for (let index = 0; index < tag.attributeCount; index++) {
    const { qname } = tag.attributeName(index);
    if (qname.localName === localName && qname.namespaceURI === uri) {
      return tag.attributeValue(index);
    }
  }
  return undefined;
}

/** XML Schema 1.1 §4.2.2, which is meant for processors of 1.0 too. */
function isForOtherVersions(tag: Cursor): boolean {
  return (
    Number(attributeOf(tag, VERSIONING, "minVersion")) > 1 ||
    Number(attributeOf(tag, VERSIONING, "maxVersion")) <= 1
  );
}

function readNodes(range: Range, document: SchemaDocument): SchemaNode {
  let open: SchemaNode | undefined;
  for (const cursor = Cursor.over(range); cursor.advance();) {
    const { op } = cursor;
    if (isEnd(op)) open = open?.parent;
    else if (!isStart(op)) {
      if (open !== undefined && op !== Op.Indent && isCharacters(op)) {
        open.hasText ||= !isWhitespace(cursor.text);
      }
    } else if (open !== undefined && isForOtherVersions(cursor)) cursor.skipToEnd();
    else {
      const node = new SchemaNode(
        cursor,
        open === undefined ? range.scope : open.scope,
        open,
        document,
      );
      if (node.kind !== "annotation") open?.children.push(node);
      open?.allChildren.push(node);
      document.nodes.push(node);
      if (open?.kind === "annotation") cursor.skipToEnd();
      else open = node;
    }
  }
  return document.nodes[0];
}
