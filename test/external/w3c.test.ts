import { posix } from "node:path";
import { expect, it } from "vitest";
import { parseXml, PushParser, toXml, XmlError } from "xml-stream-buffer";
import { errorOf, logOf, recorder } from "../support.js";
import { data, describeWith, json } from "./support.js";

const escape = (text) =>
  text.replace(
    /[&<>"\t\n\r]/g,
    (c) =>
      ({ "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" })[c] ?? `&#${c.charCodeAt(0)};`,
  );

function doctypeForm({ name, notations, processingInstructions }) {
  const instructions = processingInstructions
    .map(({ target, data }) => `<?${target} ${data}?>`)
    .join("");
  if (notations.length === 0) return instructions;
  const lines = notations.map(({ name, publicId, systemId }) => {
    const literals = [publicId, systemId].flatMap((id) => (id === undefined ? [] : `'${id}'`));
    return `<!NOTATION ${name} ${publicId === undefined ? "SYSTEM" : "PUBLIC"} ${literals.join(" ")}>\n`;
  });
  return `${instructions}<!DOCTYPE ${name} [\n${lines.sort().join("")}]>\n`;
}

/** The suite's own canonical form. */
function suiteForm(buffer) {
  const xml11 = buffer.reader().info.version === "1.1";
  const text = (value) =>
    xml11 ? escape(value).replace(/\p{Cc}/gu, (c) => `&#${c.charCodeAt(0)};`) : escape(value);
  let form = xml11 ? '<?xml version="1.1"?>' : "";
  const pairs = [];
  buffer.replay({
    doctype: (doctype) => (form += doctypeForm(doctype)),
    startPrefixMapping: (prefix, uri) =>
      pairs.push([prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri]),
    startElement(name, attributes) {
      for (let at = 0; at < attributes.length; at++) {
        pairs.push([attributes.name(at).qualifiedName, attributes.value(at)]);
      }
      const sorted = pairs.splice(0).sort(([a], [b]) => (a < b ? -1 : 1));
      form += `<${name.qualifiedName}${sorted.map(([key, value]) => ` ${key}="${text(value)}"`).join("")}>`;
    },
    endElement: (name) => (form += `</${name.qualifiedName}>`),
    text: (value) => (form += text(value)),
    processingInstruction: (target, content) => (form += `<?${target} ${content}?>`),
  });
  return form;
}

/** Supplies a case's external entities, each by its path from the entity that declares it. */
const resolverOf =
  (files) =>
  ({ systemId, baseId }) => {
    const content = files[posix.join(posix.dirname(baseId), systemId)];
    return content === undefined ? undefined : Buffer.from(content, "base64");
  };

function judge({ file, base64, files, wellFormed, canonical }) {
  const options = files && { systemId: file, resolveEntity: resolverOf(files) };
  const parse = () => parseXml(Buffer.from(base64, "base64"), options);
  const handler = recorder();
  const push = () => {
    const parser = new PushParser(handler, options);
    for (const byte of Buffer.from(base64, "base64")) parser.write(Uint8Array.of(byte));
    parser.end();
  };
  if (!wellFormed) {
    expect(parse).toThrow(XmlError);
    expect({ ...errorOf(push) }).toEqual({ ...errorOf(parse) });
    return;
  }
  push();
  expect(handler.log).toEqual(logOf(parse(), false));
  const again = parseXml(toXml(parse()), options);
  expect(again.equals(parse())).toBe(true);
  if (canonical !== undefined) {
    expect([suiteForm(parse()), suiteForm(again)]).toEqual([canonical, canonical]);
  }
}

const [ALONE, EXTERNAL] = [data("w3c/xmlconf.json"), data("w3c/external.json")];

describeWith("the W3C conformance suite", [ALONE, EXTERNAL], () => {
  const external = json(EXTERNAL);
  // A case in both files runs without its entities too, unless its fault lies in one of them.
  const alone = json(ALONE).filter(({ id }) => id !== "ibm-1-1-not-wf-P77-ibm77n14.xml");
  it.each(alone)("$id", judge);
  it.each(external)("$id, with its external entities", judge);
});
