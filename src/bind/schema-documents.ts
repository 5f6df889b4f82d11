import { Assembler } from "../buffer/assembler.js";
import { attributeEntries } from "../buffer/start-tag.js";
import { bufferOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { checkedInfo } from "../infoset/items.js";
import { type QName, qualify, XML_NAMESPACE } from "../infoset/names.js";
import { SCHEMA_NAMESPACE, type WritingContext } from "../xs/simple-type.js";

/** An element of a schema: its local name, its attributes and its children. */
export type SchemaNode = readonly [
  string,
  Readonly<Record<string, string | undefined>>,
  ...SchemaNode[],
];

/** The schema of one namespace, while it is being made. */
export class SchemaDocument implements WritingContext {
  readonly uri: string;
  readonly nodes: SchemaNode[] = [];
  readonly imports: Set<string> = new Set();
  /** By URI. No default namespace is declared, so a bare name is in none. */
  readonly prefixes: Map<string, string> = new Map([[SCHEMA_NAMESPACE, "xs"]]);

  constructor(uri: string) {
    this.uri = uri;
  }

  add(node: SchemaNode): void {
    this.nodes.push(node);
  }

  prefixFor(uri: string): string {
    if (uri === "" || uri === XML_NAMESPACE) return uri && "xml";
    const prefix = this.prefixes.get(uri) ?? (uri === this.uri ? "tns" : `ns${this.prefixes.size}`);
    this.prefixes.set(uri, prefix);
    return prefix;
  }

  /** The name by which this schema knows a component. */
  refer({ namespaceURI, localName }: Pick<QName, "namespaceURI" | "localName">): string {
    if (namespaceURI !== this.uri && namespaceURI !== SCHEMA_NAMESPACE) {
      this.imports.add(namespaceURI);
    }
    return qualify(this.prefixFor(namespaceURI), localName);
  }
}

export class SchemaDocuments {
  private readonly byUri: Map<string, SchemaDocument> = new Map();

  of(uri: string): SchemaDocument {
    const document = this.byUri.get(uri) ?? new SchemaDocument(uri);
    this.byUri.set(uri, document);
    return document;
  }

  toBuffers(): XmlBuffer[] {
    const uris = [...this.byUri.keys()];
    return Array.from(this.byUri.values(), ({ uri, nodes, imports, prefixes }) => {
      const assembler = new Assembler({ info: checkedInfo({}), systemId: undefined });
      for (const [bound, prefix] of prefixes) assembler.namespace(prefix, bound);
      const importNodes = Array.from(imports, (other): SchemaNode => [
        "import",
        { namespace: other || undefined, schemaLocation: `schema${uris.indexOf(other) + 1}.xsd` },
      ]);
      const head = { targetNamespace: uri || undefined, elementFormDefault: "qualified" };
      write(assembler, ["schema", head, ...importNodes, ...nodes]);
      return bufferOf(assembler.finish("document"));
    });
  }
}

function write(assembler: Assembler, [kind, attributes, ...children]: SchemaNode): void {
  assembler.start(`xs:${kind}`, attributeEntries(attributes));
  for (const child of children) write(assembler, child);
  assembler.end();
}
