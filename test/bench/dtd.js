import { ParseOption, XmlDocument } from "libxml2-wasm";
import { SaxesParser } from "saxes";
import { parseXml } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { order, toDocument } from "./documents.js";
import { time, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { table } from "./report.js";

const ORDER_DOCTYPE = `<!DOCTYPE s:Envelope [
<!ELEMENT s:Envelope (s:Header?, s:Body)>
<!ATTLIST s:Envelope xmlns:s CDATA #REQUIRED xmlns:a CDATA #IMPLIED>
<!ELEMENT s:Header (a:Action | a:MessageID)*>
<!ELEMENT a:Action (#PCDATA)>
<!ATTLIST a:Action s:mustUnderstand (true | false) #IMPLIED>
<!ELEMENT a:MessageID (#PCDATA)>
<!ELEMENT s:Body (o:Order)>
<!ELEMENT o:Order (o:Line+)>
<!ATTLIST o:Order xmlns:o CDATA #REQUIRED>
<!ELEMENT o:Line (o:Item, o:Quantity, o:Price)>
<!ATTLIST o:Line number NMTOKEN #REQUIRED>
<!ELEMENT o:Item (#PCDATA)>
<!ATTLIST o:Item sku NMTOKEN #REQUIRED>
<!ELEMENT o:Quantity (#PCDATA)>
<!ATTLIST o:Quantity unit (piece | box) "piece">
<!ELEMENT o:Price (#PCDATA)>
<!ATTLIST o:Price currency (EUR | USD) #REQUIRED>
]>`;

const generated = () =>
  toDocument("order-2000.xml", Buffer.from(order(2000).replace("?>", `?>${ORDER_DOCTYPE}`)));

const validateWithLibxml2 = (bytes) =>
  XmlDocument.fromBuffer(bytes, { option: ParseOption.XML_PARSE_DTDVALID }).dispose();

/** Throws unless `validate` refuses the document once an undeclared element is put in it. */
function requireRefusal(validate, { name, text }) {
  try {
    validate(Buffer.from(text.replace(/<\/[^<]*$/, "<undeclared/>$&")));
  } catch {
    return;
  }
  throw new Error(`${name}: a contender does not validate`);
}

/** Validation of mime.xml or, without it, of a generated order. */
export async function section(documents) {
  const document = documents.find(({ name }) => name === "mime.xml") ?? generated();
  const { name, text, bytes } = document;
  const validate = dtd();
  const held = parseXml(bytes);
  requireRefusal((input) => parseXml(input, { validate }), document);
  requireRefusal(validateWithLibxml2, document);
  const jobs = {
    "saxes, only parsing": () => new SaxesParser({ xmlns: true }).write(text).close(),
    "libxml2-wasm, validating bytes": () => validateWithLibxml2(bytes),
    "**Validating capture from bytes**": () => parseXml(bytes, { validate }),
    "**Validating capture from a string**": () => parseXml(text, { validate }),
    "**`check` of a held buffer**": () => validate.check(held),
    "Capture from bytes, not validating": () => parseXml(bytes),
  };
  warmUp(jobs, 300);
  const times = time(jobs);
  const [saxes, libxml2, ours] = Object.values(times);
  headline(
    "single",
    `Parse and validate ${name} against its DTD`,
    libxml2 / ours,
    "× libxml2-wasm",
  );
  return table(
    [name, "ms", "Times as fast as saxes", "Times as fast as libxml2-wasm"],
    Object.entries(times).map(([job, taken]) => [job, taken, saxes / taken, libxml2 / taken]),
  );
}
