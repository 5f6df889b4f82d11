import {
  XmlBufferInputProvider,
  xmlCleanupInputProvider,
  XmlDocument,
  xmlRegisterInputProvider,
  XsdValidator,
} from "libxml2-wasm";
import { expect } from "vitest";
import { parseXml, toXml, toXmlBytes, XmlError } from "xml-stream-buffer";
import { toSchema } from "xml-stream-buffer/bind";

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export const read = (binding, text, options?) => binding.decode(parseXml(text), options);
export const write = (binding, value, options?) => toXml(binding.encode(value, options));

/** The code and reason of the `XmlError` that `work` must throw. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return `${error.code}: ${error.reason}`;
  }
  throw new Error("Nothing was refused");
}

/** The files of a binding's schema, by the names that they import one another by. */
export const schemaFiles = (binding) =>
  Object.fromEntries(
    toSchema(binding).map((schema, at) => [`schema${at + 1}.xsd`, toXmlBytes(schema)]),
  );

/** What libxml2 has against a document, by a schema's text or a binding. A bad schema throws. */
export function complaints(source, text) {
  const files =
    typeof source === "string" ? { "schema1.xsd": Buffer.from(source) } : schemaFiles(source);
  xmlRegisterInputProvider(new XmlBufferInputProvider(files));
  const schema = XmlDocument.fromBuffer(files["schema1.xsd"], { url: "schema1.xsd" });
  const document = XmlDocument.fromString(text);
  let validator;
  try {
    validator = XsdValidator.fromDoc(schema);
    validator.validate(document);
    return "";
  } catch (error) {
    if (validator !== undefined) return error.message;
    throw new Error(`${error.message}${Buffer.concat(Object.values(files))}`, { cause: error });
  } finally {
    for (const each of [validator, document, schema]) each?.dispose();
    xmlCleanupInputProvider();
  }
}

/** The text is read as the value, and the value is written as the text. */
export function bothWays(binding, text, value, options?) {
  expect(read(binding, text)).toStrictEqual(value);
  expect(write(binding, value, options)).toBe(text);
}
