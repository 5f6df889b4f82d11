import { expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { generateBindings } from "../../src/xsd/generate/generate.js";
import { SchemaSet } from "../../src/xsd/model/schema-set.js";
import { losses } from "./losses.js";
import { bindingFor, complaintsAbout, evaluated } from "./modules.js";

export const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export const schema = (body, attributes = "") =>
  `<xs:schema ${XS} ${attributes}>${body}</xs:schema>`;
export const inNamespace = (uri, body, prefix = "t") =>
  schema(body, `targetNamespace="${uri}" xmlns:${prefix}="${uri}" elementFormDefault="qualified"`);
export const wsdl = (body) =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/">${body}</definitions>`;

export const el = (name, type = "xs:int", rest = "") =>
  `<xs:element name="${name}" type="${type}" ${rest}/>`;
export const attr = (name, type = "xs:int", rest = "") =>
  `<xs:attribute name="${name}" type="${type}" ${rest}/>`;
export const seq = (body, rest = "") => `<xs:sequence ${rest}>${body}</xs:sequence>`;
export const choice = (body, rest = "") => `<xs:choice ${rest}>${body}</xs:choice>`;
export const complex = (name, body, rest = "") =>
  `<xs:complexType name="${name}" ${rest}>${body}</xs:complexType>`;
export const simple = (name, body) => `<xs:simpleType name="${name}">${body}</xs:simpleType>`;
export const restriction = (base, body = "") =>
  `<xs:restriction base="${base}">${body}</xs:restriction>`;
export const extension = (base, body = "") => `<xs:extension base="${base}">${body}</xs:extension>`;
export const derived = (body) => `<xs:complexContent>${body}</xs:complexContent>`;
export const withText = (body) => `<xs:simpleContent>${body}</xs:simpleContent>`;
export const oneOf = (...values) =>
  values.map((value) => `<xs:enumeration value="${value}"/>`).join("");
export const doc = (text) =>
  `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;
/** The global element `r`. */
export const root = (body, rest = "") =>
  `<xs:element name="r"><xs:complexType ${rest}>${body}</xs:complexType></xs:element>`;
export const OPTIONAL = 'minOccurs="0"';
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

/** The module for the content of one schema, or for the first of some files. */
export function sourceOf(given, roots: string[] = []) {
  const files = typeof given === "string" ? { "main.xsd": schema(given) } : given;
  const load = (systemId) =>
    systemId in files
      ? { systemId, buffer: parseXml(files[systemId], { systemId, locations: true }) }
      : undefined;
  return generateBindings(new SchemaSet([load(Object.keys(files)[0])], load), roots);
}

const sources = new Set<string>();

/** `read` gives a document's value, having checked that writing it back loses nothing. */
export function generated(given, roots: string[] = []) {
  const source = sourceOf(given, roots);
  const exports = evaluated(source);
  sources.add(source);
  function read(text) {
    const document = parseXml(text);
    const binding = bindingFor(exports, document);
    const value = binding.decode(document);
    const schemas = typeof given === "string" ? given : Object.values(given).join("");
    expect(losses(document, parseXml(toXml(binding.encode(value))), schemas)).toEqual([]);
    return value;
  }
  return { source, exports, read };
}

/** Has this compiled too, after a module's own text. */
export function alsoCompile(source, usage) {
  sources.add(source + usage);
}

/** The last test of a file. */
export function itCompilesThemAll() {
  it("writes modules that compile under strict", { tags: "slow" }, () => {
    expect(complaintsAbout([...sources]).flat()).toEqual([]);
  });
}
