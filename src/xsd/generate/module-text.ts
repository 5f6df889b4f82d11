import { capitalized } from "../../base/strings.js";
import { type ExpandedName, XML_NAMESPACE } from "../../infoset/names.js";
import type { SchemaSet } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";
import { block, type Code, isIdentifier, stringLiteral } from "./source-text.js";

/** What a module imports, by where it comes from. */
const BIND_VALUES = `anyElement anyType attribute choice complexType element mixed namespace
  otherAttributes sequence subtypes text xs`.split(/\s+/);
const BIND_TYPES = ["Binding", "ComplexType", "Content", "NilWithAttributes"];
/** These give way to a schema's own names, and are then imported under others. */
const YIELDING = ["restricted", "type DateTimeText"];
const CORE_TYPES = ["QName", "XmlBuffer"];

/** What the language, or the code that compilers write, has a use for. */
const RESERVED =
  `abstract any arguments as asserts await bigint boolean break case catch class const
  continue debugger declare default delete do else enum eval export exports extends false finally for
  function globalThis if implements import in infer instanceof interface intrinsic is keyof let module
  never new null number object of package private protected public readonly require return static
  string super switch symbol then this throw true try type typeof undefined unique unknown var void
  while with yield __dirname __esModule __filename __proto__ ArrayBuffer BigInt64Array Float32Array
  Float64Array Infinity Int16Array Int32Array NaN Object Promise Record Uint8Array`.split(/\s+/);

/** In the order in which each can be made from those before it. */
export const enum Section {
  Namespaces,
  SimpleTypes,
  ComplexTypes,
  Subtypes,
  Elements,
}

/** A module while it is being written: its identifiers, its imports and its statements. */
export class ModuleText {
  /** TypeScript's `Omit`, which a schema may have a type named after. */
  readonly omit: string;
  private readonly sections: string[][] = [[], [], [], [], []];
  private readonly taken: Set<string> = new Set([
    ...RESERVED,
    ...BIND_VALUES,
    ...BIND_TYPES,
    ...CORE_TYPES,
  ]);
  private readonly imported: Set<string> = new Set();
  private readonly identifiers: Map<SchemaNode, string> = new Map();
  private readonly namespaces: Map<string, string> = new Map();
  private readonly sharedNames: Map<string, string> = new Map();
  private readonly aliases: Map<string, string> = new Map();
  private readonly schemas: readonly SchemaNode[];
  private readonly pending: (() => unknown)[] = [];

  /** Every global gets its name now, so that no name depends on which roots are kept. */
  constructor({ globals, schemas }: SchemaSet) {
    this.schemas = schemas;
    const ofKind = (suffix: string): SchemaNode[] =>
      [...globals.values()].filter(({ kind }) => kind.endsWith(suffix));
    const named = [...ofKind("element"), ...ofKind("Type")];
    for (const node of named) {
      const { localName } = node.name;
      if (isIdentifier(localName) && !this.taken.has(localName)) {
        this.identifiers.set(node, this.claim(localName));
      }
    }
    for (const node of named) this.identifierOf(node);
    for (const name of YIELDING.map(bareName)) this.aliases.set(name, this.claim(name));
    this.omit = this.taken.has("Omit") ? "globalThis.Omit" : this.claim("Omit");
  }

  /** A type is written after the one that refers to it, not within it, so no chain is too long. */
  later(work: () => unknown): void {
    this.pending.push(work);
  }

  /** The name of a global element or type. A clash is settled by `Type`, a prefix, or a number. */
  identifierOf(node: SchemaNode): string {
    let identifier = this.identifiers.get(node);
    if (identifier === undefined) {
      const { namespaceURI, localName } = node.name;
      const suffix = node.kind === "element" ? "Element" : "Type";
      const prefixed = `${this.prefixOf(namespaceURI)}-${localName}`;
      const suffixed = localName.endsWith(suffix) ? localName : localName + suffix;
      const others =
        node.kind === "element" && !prefixed.startsWith("-")
          ? [prefixed, suffixed]
          : [suffixed, prefixed];
      this.identifiers.set(node, (identifier = this.claim(localName, ...others)));
    }
    return identifier;
  }

  /** The first of these that is free, as an identifier, or else the first with a number. */
  claim(...wishes: string[]): string {
    const identifier = firstFree(this.taken, wishes.map(asIdentifier));
    this.taken.add(identifier);
    return identifier;
  }

  /** Notes that the module uses an export of this package. */
  use(name: string): string {
    this.imported.add(name);
    return this.aliases.get(name) ?? name;
  }

  add(section: Section, statement: string): void {
    this.sections[section].push(statement);
  }

  /** Gives a large field, or set of fields, a name and one definition, however often it is used. */
  shared(wish: string, { code, type }: Code): Code {
    let name = this.sharedNames.get(code + type);
    if (name === undefined) {
      this.sharedNames.set(code + type, (name = this.claim(capitalized(wish))));
      const body = code.startsWith("{") ? `(${code})` : code;
      this.add(
        Section.ComplexTypes,
        `export type ${name} = ${type};\nconst ${name} = () => ${body};`,
      );
    }
    return { code: `${name}()`, type: name };
  }

  /** The expression for a name in a document. */
  name({ namespaceURI: uri, localName }: ExpandedName): string {
    const local = stringLiteral(localName);
    return uri === "" ? local : `${this.namespace(uri)}(${local})`;
  }

  /** The expression for an element or a renamed type, in the form that is quickest to load. */
  declaration(kind: "element" | "subtype", name: ExpandedName, type: string): string {
    return `${this.namespace(name.namespaceURI)}.${kind}(${stringLiteral(name.localName)}, ${type})`;
  }

  /** The expression for an element of a type. */
  element(name: ExpandedName, type: string): string {
    return name.namespaceURI === ""
      ? `${this.use("element")}(${this.name(name)}, ${type})`
      : this.declaration("element", name, type);
  }

  private namespace(uri: string): string {
    let identifier = this.namespaces.get(uri);
    if (identifier === undefined) {
      const prefix = this.prefixOf(uri);
      this.namespaces.set(uri, (identifier = this.claim(prefix || "ns", `${prefix || "ns"}Name`)));
      const settings = [uri, prefix].filter(Boolean).map(stringLiteral).join(", ");
      this.add(Section.Namespaces, `const ${identifier} = ${this.use("namespace")}(${settings});`);
    }
    return identifier;
  }

  finish(): string {
    for (const work of this.pending) work();
    const used = (names: string[]): string[] => names.filter((name) => this.imported.has(name));
    const [namespaces, ...rest] = this.sections;
    const yielding = YIELDING.filter((each) => this.imported.has(bareName(each))).map((each) => {
      const alias = this.aliases.get(bareName(each));
      return alias === bareName(each) ? each : `${each} as ${alias}`;
    });
    const fromBind = [
      ...used(BIND_VALUES),
      ...used(BIND_TYPES).map((name) => `type ${name}`),
      ...yielding,
    ];
    const fromCore = used(CORE_TYPES).join(", ");
    const head = [
      "// Written by xsb bindings. Change the schema, not this file.",
      fromCore && `import type { ${fromCore} } from "xml-stream-buffer";`,
      fromBind.length === 0
        ? "export {};"
        : `import ${block(fromBind, ",")} from "xml-stream-buffer/bind";`,
    ];
    const paragraphs = [head.filter(Boolean).join("\n"), namespaces.join("\n"), ...rest.flat()];
    return `${paragraphs.filter(Boolean).join("\n\n").replace(/ \n/g, "\n")}\n`;
  }

  /** The prefix that the schemas use. With none, `""` serves only if all of its elements are qualified. */
  private prefixOf(uri: string): string {
    if (uri === "" || uri === XML_NAMESPACE) return uri && "xml";
    const prefix = this.schemas.flatMap((schema) => schema.prefixesOf(uri)).find(Boolean);
    const isQualified = (schema: SchemaNode): boolean =>
      schema.document.target !== uri || schema.get("elementFormDefault") === "qualified";
    return prefix ?? (this.schemas.every(isQualified) ? "" : "ns");
  }
}

function bareName(imported: string): string {
  return imported.replace("type ", "");
}

export function firstFree(taken: ReadonlySet<string>, wishes: readonly string[]): string {
  let free = wishes.find((wish) => !taken.has(wish));
  for (let count = 2; free === undefined; count++) {
    if (!taken.has(`${wishes[0]}${count}`)) free = `${wishes[0]}${count}`;
  }
  return free;
}

/** `unit-price` becomes `unitPrice`. */
function asIdentifier(name: string): string {
  const words = Array.from(name, (letter) => (isIdentifier(`_${letter}`) ? letter : " "))
    .join("")
    .trim()
    .split(" ");
  const identifier = words[0] + words.slice(1).map(capitalized).join("");
  return isIdentifier(identifier) ? identifier : `_${identifier}`;
}
