/** Declarations that schemas refer to and that nobody supplies. They serve only where none is supplied. */
import { rangeOf } from "../../buffer/xml-buffer.js";
import { expandedName, XML_NAMESPACE } from "../../infoset/names.js";
import { parseXml } from "../../xml/read/parse.js";
import { INSTANCE_NAMESPACE } from "../../xs/instance.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import { type SchemaNode, schemasIn } from "./syntax.js";

const oneOf = (base: string, ...values: string[]): string =>
  `<simpleType><restriction base="${base}">${values.map((value) => `<enumeration value="${value}"/>`).join("")}</restriction></simpleType>`;

function bodyFor(uri: string): string | undefined {
  if (uri === XML_NAMESPACE) {
    return `<attribute name="base" type="anyURI"/><attribute name="id" type="ID"/>
      <attribute name="lang"><simpleType><union memberTypes="language">${oneOf("string", "")}</union></simpleType></attribute>
      <attribute name="space">${oneOf("NCName", "default", "preserve")}</attribute>
      <attributeGroup name="specialAttrs">
        <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
      </attributeGroup>`;
  }
  // §3.2.7.
  if (uri === INSTANCE_NAMESPACE) {
    return `<attribute name="type" type="QName"/><attribute name="nil" type="boolean"/>
      <attribute name="schemaLocation"><simpleType><list itemType="anyURI"/></simpleType></attribute>
      <attribute name="noNamespaceSchemaLocation" type="anyURI"/>`;
  }
  // .NET puts a schema inside a message, and does not import the schema for schemas.
  return uri === SCHEMA_NAMESPACE ? '<element name="schema"/>' : undefined;
}

const known = new Map<string, readonly SchemaNode[]>();

/** `key` is a symbol space and an expanded name. */
export function wellKnown(key: string, uri: string): SchemaNode | undefined {
  const body = bodyFor(uri);
  if (body === undefined) return undefined;
  let nodes = known.get(uri);
  if (nodes === undefined) {
    const buffer = parseXml(
      `<schema xmlns="${SCHEMA_NAMESPACE}" targetNamespace="${uri}">${body}</schema>`,
    );
    known.set(uri, (nodes = schemasIn(rangeOf(buffer), undefined)[0].children));
  }
  return nodes.find((node) => `${node.kind} ${expandedName(node.name)}` === key);
}

export function isWellKnown({ document }: SchemaNode): boolean {
  return known.get(document.target)?.[0].document === document;
}
