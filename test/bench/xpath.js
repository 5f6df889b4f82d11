import assert from "node:assert/strict";
import { DOMParser } from "@xmldom/xmldom";
import fontoxpath from "fontoxpath";
import { XmlDocument, XmlXPath } from "libxml2-wasm";
import { parseXmlDocument } from "slimdom";
import { parseXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import xpathPackage from "xpath";
import { order, toDocument } from "./documents.js";
import { geometricMean, sink, time, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { figure, table } from "./report.js";

const NAMESPACES = {
  cac: "urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2",
  cbc: "urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2",
  m: "http://www.freedesktop.org/standards/shared-mime-info",
  o: "urn:example:orders",
  s: "http://www.w3.org/2003/05/soap-envelope",
  saml: "urn:oasis:names:tc:SAML:2.0:assertion",
  svg: "http://www.w3.org/2000/svg",
  xs: "http://www.w3.org/2001/XMLSchema",
};

/** Each is the method of `XPathQuery` that a user would call, and an expression. */
const CORPUS_QUERIES = {
  "soap.xml": [["first", "/s:Envelope/s:Body"]],
  "saml.xml": [
    ["elements", "//*[local-name()='Signature']"],
    ["string", "string(//saml:Subject/saml:NameID)"],
  ],
  "invoice.xml": [
    ["number", "sum(//cac:InvoiceLine/cbc:LineExtensionAmount)"],
    ["strings", "/*/cac:InvoiceLine[cbc:InvoicedQuantity > 1]/cac:Item/cbc:Name"],
  ],
  "invoice-100-lines.xml": [
    ["first", "/*/LineItem[last()]"],
    ["elements", "//LineID[. = '50']/.."],
  ],
  "drawing.svg": [["strings", "//svg:path/@id"]],
  "rss.xml": [
    ["strings", "/rss/channel/item/title/text()"],
    ["elements", "//item[contains(title, 'Linux')]"],
    ["elements", "//item[position() <= 10]/link | //channel/link"],
  ],
  "schema.xsd": [
    ["elements", "//xs:element[@minOccurs='0']"],
    ["elements", "//xs:sequence/xs:element[1]"],
    ["number", "count(//xs:element[starts-with(@name, 'custom')])"],
  ],
  "mime.xml": [
    ["first", "/*/m:mime-type[@type='image/png']"],
    ["strings", "/*/m:mime-type[m:glob/@pattern='*.xml']/@type"],
  ],
};

/** For a folder that has none of those files. */
const ORDER_QUERIES = [
  ["first", "/s:Envelope/s:Body/*"],
  ["elements", "//*[local-name()='Item']"],
  ["number", "sum(//o:Line/o:Price)"],
  ["strings", "//o:Line[o:Quantity > 30]/o:Item/@sku"],
  ["first", "//o:Line[last()]"],
  ["elements", "//o:Item[contains(., 'bolt')]"],
];

const GROWTH_QUERIES = [
  "//o:Price",
  "//*[local-name()='Price']",
  "//o:Line[o:Quantity > 30]",
  "//o:Line[last()]",
  "//o:Line//o:Price",
  "//o:Item/following::o:Price",
  "//o:Line/preceding-sibling::*[1]",
  "//o:Price/ancestor::*",
];

const BYTES_PER_LINE = 215;

/** Each reads a document, and gives a compiler of jobs that return what our method would. */
const ENGINES = {
  ours({ bytes }) {
    const buffer = parseXml(bytes);
    return (method, expression) => {
      const query = xpath(expression, { namespaces: NAMESPACES });
      return () => query[method](buffer);
    };
  },
  libxml2({ bytes }) {
    const document = XmlDocument.fromBuffer(bytes);
    return (method, expression) => {
      // It registers its prefixes again for every call, so it gets only those that it needs.
      const used = Object.entries(NAMESPACES).filter(([prefix]) =>
        new RegExp(`\\b${prefix}:`).test(expression),
      );
      const query = XmlXPath.compile(expression, Object.fromEntries(used));
      if (method === "first") return () => document.get(query);
      if (method === "strings") return () => document.find(query).map((node) => node.content);
      return () => document.eval(query);
    };
  },
  xpath({ text }) {
    const options = {
      node: new DOMParser().parseFromString(text, "text/xml"),
      namespaces: NAMESPACES,
    };
    return (method, expression) => {
      const query = xpathPackage.parse(expression);
      return {
        first: () => query.select1(options),
        elements: () => query.select(options),
        strings: () => query.select(options).map((node) => node.textContent),
        string: () => query.evaluateString(options),
        number: () => query.evaluateNumber(options),
      }[method];
    };
  },
  // It keeps what it compiles, by the expression's text.
  fontoxpath({ text }) {
    const document = parseXmlDocument(text);
    const options = { namespaceResolver: (prefix) => NAMESPACES[prefix] ?? null };
    return (method, expression) => {
      const type = { first: "FirstNode", elements: "Nodes" }[method];
      const evaluate =
        fontoxpath[`evaluateXPathTo${type ?? method[0].toUpperCase() + method.slice(1)}`];
      return () => evaluate(expression, document, null, null, options);
    };
  },
};

/** A result with each element, of whichever engine, as its text. */
function plain(result) {
  if (Array.isArray(result)) return result.map(plain);
  if (typeof result !== "object") return result;
  return (
    result.textContent ?? (typeof result.content === "string" ? result.content : result.text())
  );
}

/** Milliseconds for one call of a job that may be too slow to call often. */
function timeSlow(job) {
  let calls = 0;
  const start = performance.now();
  for (; performance.now() - start < 60; calls++) sink.kept = job();
  return (performance.now() - start) / calls;
}

function measureQueries(document, queries) {
  const compilers = Object.values(ENGINES).map((read) => read(document));
  return queries.map(([method, expression]) => {
    const [ours, libxml2, ...others] = compilers.map((compile) => compile(method, expression));
    const expected = plain(libxml2());
    assert.notDeepEqual(expected, [], expression);
    assert.deepEqual(plain(ours()), expected, expression);
    warmUp({ ours, libxml2 }, 40);
    const times = time({ ours, libxml2 });
    const slow = others.map((job) => {
      assert.deepEqual(plain(job()), expected, expression);
      return timeSlow(job);
    });
    return { name: document.name, method, expression, ...times, slow };
  });
}

function measureGrowth() {
  const [small, large] = [1e6, 1e7].map((size) =>
    parseXml(order(Math.round(size / BYTES_PER_LINE))),
  );
  return GROWTH_QUERIES.map((expression) => {
    const query = xpath(`count(${expression})`, { namespaces: NAMESPACES });
    const times = time({ small: () => query.number(small), large: () => query.number(large) });
    return [code(expression), times.small, times.large, times.large / times.small];
  });
}

const code = (expression) => `\`${expression.replaceAll("|", "\\|")}\``;

export async function section(documents) {
  const known = documents.filter(({ name }) => Object.hasOwn(CORPUS_QUERIES, name));
  const results =
    known.length > 0
      ? known.flatMap((document) => measureQueries(document, CORPUS_QUERIES[document.name]))
      : measureQueries(toDocument("order-500.xml", Buffer.from(order(500))), ORDER_QUERIES);
  const rows = results.map(({ name, method, expression, ours, libxml2, slow }) => [
    name,
    code(expression),
    code(method),
    ...[ours, libxml2, ...slow].map((milliseconds) => milliseconds * 1000),
    libxml2 / ours,
  ]);
  const lead = (theirs) => figure(geometricMean(results.map((row) => theirs(row) / row.ours)));
  headline(
    "speed",
    `XPath, over ${results.length} everyday queries`,
    lead((row) => row.libxml2),
    "× libxml2-wasm",
  );
  const head = ["File", "Query", "Method", "This, µs", "libxml2-wasm", "xpath", "fontoxpath"];
  return [
    "Each query is compiled once and run on a parsed document, and all four engines must give the same result. `xpath` runs on @xmldom/xmldom, and fontoxpath on slimdom.",
    table([...head, "Times as fast as libxml2-wasm"], rows),
    `By the geometric mean, that is ${lead((row) => row.libxml2)} times as fast as libxml2-wasm, ${lead((row) => row.slow[0])} times as fast as \`xpath\` and ${lead((row) => row.slow[1])} times as fast as fontoxpath.`,
    table(["Counted in an order", "1 MB, ms", "10 MB, ms", "Ratio"], measureGrowth()),
  ].join("\n\n");
}
