import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import { parseXml, toXml } from "xml-stream-buffer";
import { attribute, element, namespace, text, xs } from "xml-stream-buffer/bind";
import { order, toDocument } from "./documents.js";
import { flattened, geometricMean, median, time, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { figure, table } from "./report.js";
import { realDocuments, ROOT } from "./schemas.js";

const IMPORTS = 21;

const s = namespace("http://www.w3.org/2003/05/soap-envelope", "s");
const a = namespace("http://www.w3.org/2005/08/addressing", "a");
const o = namespace("urn:example:orders", "o");

const Line = element(o("Line"), {
  number: attribute("number", xs.int),
  item: element(o("Item"), { sku: attribute("sku", xs.string), name: text(xs.string) }),
  quantity: element(o("Quantity"), {
    unit: attribute("unit", xs.enumeration(["piece", "box"])),
    count: text(xs.int),
  }),
  price: element(o("Price"), {
    currency: attribute("currency", xs.string),
    amount: text(xs.decimal),
  }),
});
const Envelope = element(s("Envelope"), {
  header: element(s("Header"), {
    action: element(a("Action"), {
      mustUnderstand: attribute(s("mustUnderstand"), xs.boolean),
      uri: text(xs.anyURI),
    }),
    id: element(a("MessageID"), xs.anyURI),
  }),
  body: element(s("Body"), { order: element(o("Order"), { lines: Line.many() }) }),
});

/** Without this setting, fast-xml-parser drops attributes. */
const WITH_ATTRIBUTES = { ignoreAttributes: false };

/** Two jobs for each kind of work: ours, and then the one it is measured against. */
function jobsFor(binding, { text: source }) {
  const parser = new XMLParser(WITH_ATTRIBUTES);
  const builder = new XMLBuilder(WITH_ATTRIBUTES);
  const held = parseXml(source);
  const value = binding.decode(held);
  const guessed = parser.parse(source);
  // JSON has no bytes or bigints, so there they stay text.
  const json = JSON.stringify(value, (_, each) => {
    if (each instanceof Uint8Array) return Buffer.from(each).toString("base64");
    return typeof each === "bigint" ? String(each) : each;
  });
  const written = parseXml(toXml(binding.encode(value)));
  assert.ok(binding.encode(binding.decode(written)).equals(written));
  return {
    read: () => binding.decode(parseXml(source)),
    parser: () => parser.parse(source),
    write: () => flattened(toXml(binding.encode(value))),
    builder: () => flattened(builder.build(guessed)),
    decode: () => binding.decode(held),
    json: () => JSON.parse(json),
  };
}

/** Writes the JavaScript of `xsb bindings` for a schema, and returns its address. */
function generate(schema, path) {
  const command = [join(ROOT, "dist/node/cli/main.js"), "bindings", schema];
  const source = execFileSync(process.execPath, command, { maxBuffer: 1 << 28 });
  writeFileSync(path, transformSync(source, { loader: "ts" }).code);
  return pathToFileURL(path).href;
}

/** The binding for a document's root, and the message that it is timed on: for SOAP, the body's. */
function caseOf(exports, document) {
  const root = parseXml(document.bytes).root;
  const message = root.name.localName === "Envelope" ? root.child("Body").child() : root;
  const { localName, namespaceURI } = message.name;
  const binding = Object.values(exports).find(
    ({ name }) => name?.localName === localName && name.namespaceURI === namespaceURI,
  );
  return [binding, message === root ? document : toDocument("", Buffer.from(toXml(message)))];
}

/** The median milliseconds that a new process takes to import each. They take turns. */
function importTimes(...specifiers) {
  const once = (specifier) => {
    const code = `
      const start = performance.now();
      await import(${JSON.stringify(specifier)});
      const taken = performance.now() - start;
      console.log(taken);`;
    return Number(
      execFileSync(process.execPath, ["--input-type=module", "--eval", code], { cwd: ROOT }),
    );
  };
  const rounds = Array.from({ length: IMPORTS }, () => specifiers.map(once));
  return specifiers.map((_, at) => median(rounds.map((round) => round[at])));
}

/** `groups` holds cases by a label. */
function speedTable(groups) {
  // All are warmed first, so that each is timed with a compiler that has seen the others.
  const prepared = groups.map(([label, cases]) => [label, cases.map((each) => jobsFor(...each))]);
  for (const jobs of prepared.flatMap(([, all]) => all)) warmUp(jobs, 40);
  const results = prepared.map(([label, all]) => [label, all.map(time)]);
  const real = results.slice(1).flatMap(([, times]) => times);
  if (real.length > 0) results.push([`**All ${real.length} real documents**`, real]);
  const rows = results.map(([label, times]) => [
    label,
    geometricMean(times.map(({ read, parser }) => parser / read)),
    geometricMean(times.map(({ write, builder }) => builder / write)),
    geometricMean(times.map(({ decode, json }) => json / decode)),
  ]);
  const [, read, write, decode] = rows.at(-1);
  headline("speed", "Text to typed objects, of messages", read, "× fast-xml-parser");
  headline("speed", "Typed objects to text, of messages", write, "× its builder");
  headline("speed", "A buffer to typed objects, of messages", decode, "× `JSON.parse`");
  const head = ["Text to objects, × fast-xml-parser", "Objects to text, × its builder"];
  return table(["Documents", ...head, "A held buffer to objects, × `JSON.parse`"], rows);
}

/** Generated orders through a binding by hand, and real documents through generated modules. */
export async function section() {
  const orders = [3, 50, 2000].map((lines) => [
    Envelope,
    toDocument("", Buffer.from(order(lines))),
  ]);
  const groups = new Map([["Generated orders", orders]]);
  // Inside the package, so that the modules can import it by name.
  mkdirSync(join(ROOT, "build"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, "build", "bench-"));
  try {
    const addresses = new Map();
    for (const document of realDocuments()) {
      const { set, schema } = document;
      if (!addresses.has(schema)) {
        addresses.set(schema, generate(schema, join(folder, `${addresses.size}.js`)));
      }
      const exports = await import(addresses.get(schema));
      groups.set(set, [...(groups.get(set) ?? []), caseOf(exports, document)]);
    }
    const speeds = speedTable([...groups]);
    const [ubl] = addresses.values();
    if (ubl === undefined) return speeds;
    const [ours, library, theirs] = importTimes(
      ubl,
      "xml-stream-buffer/bind",
      "fast-xml-parser",
    ).map(figure);
    return `${speeds}\n\nA new process imports the module for UBL's invoice, with the library, in ${ours} ms; the library alone takes ${library} ms. It imports fast-xml-parser in ${theirs} ms.`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
