import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { XmlDocument, XsdValidator } from "libxml2-wasm";
import { xmlRegisterFsInputProviders } from "libxml2-wasm/lib/nodejs.mjs";
import { parseXml } from "xml-stream-buffer";
import { readSchema } from "xml-stream-buffer/xsd";
import { geometricMean, time, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { table } from "./report.js";
import { realDocuments, ROOT } from "./schemas.js";

const RUNS = 7;

/** Each is a module that loads its library and compiles the schema at `path`. */
const COMPILERS = {
  libxml2: `const { XmlDocument, XsdValidator } = await import("libxml2-wasm");
    (await import("libxml2-wasm/lib/nodejs.mjs")).xmlRegisterFsInputProviders();
    XsdValidator.fromDoc(XmlDocument.fromBuffer(readFileSync(path), { url: path }));`,
  ours: `(await import("xml-stream-buffer/xsd")).readSchema(path);`,
};

function millisecondsToCompile(body, path) {
  const script = `import { readFileSync } from "node:fs";
    const path = ${JSON.stringify(path)};
    const start = performance.now();
    ${body}
    console.log(performance.now() - start);`;
  const once = () =>
    Number(execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: ROOT }));
  return Math.min(...Array.from({ length: RUNS }, once));
}

function jobsFor({ bytes }, { ours, theirs }) {
  const held = parseXml(bytes);
  return {
    libxml2() {
      const document = XmlDocument.fromBuffer(bytes);
      theirs.validate(document);
      document.dispose();
    },
    both: () => parseXml(bytes, { validate: ours }),
    check: () => ours.check(held),
    parse: () => parseXml(bytes),
  };
}

export async function section() {
  const documents = realDocuments();
  if (documents.length === 0) return "The real schemas are not at hand.";
  xmlRegisterFsInputProviders();
  const compiled = (path) => ({
    ours: readSchema(path),
    theirs: XsdValidator.fromDoc(XmlDocument.fromBuffer(readFileSync(path), { url: path })),
  });
  const schemas = new Map(
    [...new Set(documents.map(({ schema }) => schema))].map((path) => [path, compiled(path)]),
  );
  const all = documents.map((document) => jobsFor(document, schemas.get(document.schema)));
  for (const jobs of all) warmUp(jobs, 40);
  const times = all.map((jobs) => time(jobs));
  const mean = (over, under) => geometricMean(times.map((each) => each[over] / each[under]));
  const ubl = documents.find(({ set }) => set.startsWith("ubl")).schema;
  const [theirs, ours] = Object.values(COMPILERS).map((body) => millisecondsToCompile(body, ubl));
  headline(
    "speed",
    "Parse and validate against XML Schema, of messages",
    mean("libxml2", "both"),
    "× libxml2-wasm",
  );
  headline("costs", "A schema's `check`, of messages", mean("check", "parse"), "parses");
  headline(
    "single",
    "Compile UBL's schemas in a new process",
    ours,
    "ms",
    `libxml2-wasm ${Math.round(theirs)}`,
  );
  return table(
    [`XML Schema, ${documents.length} real documents`, "Ratio"],
    [
      ["Parsing and validating: times as fast as libxml2-wasm", mean("libxml2", "both")],
      ["`check` of a held buffer, in parses", mean("check", "parse")],
      [
        `Loading and compiling UBL in a new process (${Math.round(ours)} ms): times as long as libxml2-wasm`,
        ours / theirs,
      ],
    ],
  );
}
