import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import { parseXml, toXml } from "xml-stream-buffer";
import { attribute, element, namespace, text, xs } from "xml-stream-buffer/bind";
import { order, toDocument } from "./documents.js";
import { flattened, median, time, warmUp } from "./measure.js";
import { figure, table } from "./report.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const UBL = resolve(ROOT, process.env.XSB_DATA ?? "../shared", "schemas/ubl-2.1");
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
  assert.deepEqual(binding.decode(parseXml(toXml(binding.encode(value)))), value);
  return {
    read: () => binding.decode(parseXml(source)),
    parser: () => parser.parse(source),
    write: () => flattened(toXml(binding.encode(value))),
    builder: () => flattened(builder.build(guessed)),
    decode: () => binding.decode(held),
    json: () => JSON.parse(json),
  };
}

/** Writes the JavaScript of `xsb bindings` for UBL's invoice, and returns its address. */
function generateUbl(folder) {
  const command = [join(ROOT, "dist/node/cli/main.js"), "bindings"];
  const schema = join(UBL, "maindoc/UBL-Invoice-2.1.xsd");
  const source = execFileSync(process.execPath, [...command, schema], { maxBuffer: 1 << 28 });
  const path = join(folder, "ubl.js");
  writeFileSync(path, transformSync(source, { loader: "ts" }).code);
  return pathToFileURL(path).href;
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

function speedTable(cases) {
  // All are warmed first, so that each is timed with a compiler that has seen the others.
  const prepared = cases.map(([binding, document]) => [document, jobsFor(binding, document)]);
  for (const [, jobs] of prepared) warmUp(jobs, 200);
  const rows = prepared.flatMap(([{ name, bytes }, jobs]) => {
    const { read, parser, write, builder, decode, json } = time(jobs);
    const label = `${name}, ${figure(bytes.length / 1000)} KB`;
    return [
      [label, "Text to objects", 1000 * read, "fast-xml-parser", parser / read],
      ["", "Objects to text", 1000 * write, "its builder", builder / write],
      ["", "A held buffer to objects", 1000 * decode, "`JSON.parse`", json / decode],
    ];
  });
  return table(["Document", "Work", "µs", "Against", "Times as fast"], rows);
}

/** Generated orders through a binding by hand and, if UBL is at hand, its example invoice. */
export async function section() {
  const orders = [3, 50, 2000].map((lines) => [
    Envelope,
    toDocument(`An order of ${figure(lines)} lines`, Buffer.from(order(lines))),
  ]);
  if (!existsSync(UBL)) return speedTable(orders);
  // Inside the package, so that the module can import it by name.
  mkdirSync(join(ROOT, "build"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, "build", "bench-"));
  try {
    const address = generateUbl(folder);
    const { Invoice } = await import(address);
    const example = readFileSync(join(UBL, "instances/UBL-Invoice-2.1-Example.xml"));
    const speeds = speedTable([...orders, [Invoice, toDocument("UBL's example invoice", example)]]);
    const [ours, library, theirs] = importTimes(
      address,
      "xml-stream-buffer/bind",
      "fast-xml-parser",
    ).map(figure);
    return `${speeds}\n\nA new process imports the module for UBL's invoice, with the library, in ${ours} ms; the library alone takes ${library} ms. It imports fast-xml-parser in ${theirs} ms.`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
