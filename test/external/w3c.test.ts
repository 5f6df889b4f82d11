import { expect, it } from "vitest";
import { parseXml, toXml, XmlError } from "xml-stream-buffer";
import { data, describeWith, json } from "./support.js";

// This case's fault, an invalid name, is in its external subset, which the data leaves out. The
// document itself is well-formed, so it is run with a subset that has a fault of that kind.
const MISSING_SUBSETS = { "ibm-1-1-not-wf-P77-ibm77n14.xml": "<!ELEMENT 1st EMPTY>" };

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

describeWith("the W3C conformance suite", [data("w3c/xmlconf.json")], () => {
  it.each(json("w3c/xmlconf.json"))("$id", ({ id, base64, wellFormed, canonical }) => {
    const subset = MISSING_SUBSETS[id];
    const parse = () =>
      parseXml(Buffer.from(base64, "base64"), { resolveEntity: subset && (() => subset) });
    if (!wellFormed) {
      expect(parse).toThrow(XmlError);
      return;
    }
    const again = parseXml(toXml(parse()));
    expect(again.equals(parse())).toBe(true);
    if (canonical !== undefined) {
      expect([suiteForm(parse()), suiteForm(again)]).toEqual([canonical, canonical]);
    }
  });
});
