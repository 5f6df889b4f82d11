// npm run bench -- [FOLDER] [--only speed,growth,…] [--huge] [--publish]
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { pack, parseXml } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { loadDocuments } from "./documents.js";
import { measureGrowth, measureNavigation } from "./growth.js";
import { measureJava } from "./java.js";
import { chart, figure, sizeTable, speedTable, table } from "./report.js";
import {
  measureEdits,
  measureHuge,
  measureStanzas,
  measureVocabulary,
  measureWorkers,
} from "./scenarios.js";
import { measureMemory, measureMixedReplay, measureSpeeds } from "./speed.js";

const { values: flags, positionals } = parseArgs({
  options: { only: { type: "string" }, huge: { type: "boolean" }, publish: { type: "boolean" } },
  allowPositionals: true,
});
const documents = loadDocuments(positionals[0]);
if (documents.length === 0) throw new Error(`There is no XML file in ${positionals[0]}`);
const largest = documents.reduce((a, b) => (a.bytes.length > b.bytes.length ? a : b));
const DOCS = new URL("../../docs/", import.meta.url);
const percent = (share) => `${Math.round(100 * share)}%`;

/** Prints a section and, with --publish, puts it between its markers in docs/performance.md. */
function show(section, text) {
  console.log(`\n## ${section}\n\n${text}`);
  if (!flags.publish) return;
  const page = new URL("performance.md", DOCS);
  const between = new RegExp(`(?<=<!-- ${section} -->).*?(?=<!-- /${section} -->)`, "s");
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(between, () => `\n\n${text}\n\n`),
  );
}

function withJava(result, java) {
  if (java === undefined) return result;
  const speeds = ["capture", "woodstox", "replay", "pull", "fiEncode", "fiDecode"].map((job) => [
    `java${job[0].toUpperCase()}${job.slice(1)}`,
    java[job] / result.saxesMBs,
  ]);
  return {
    ...result,
    ...Object.fromEntries(speeds),
    javaMemory: java.retained,
    javaFiSize: java.fiBytes / java.xmlBytes,
  };
}

const SECTIONS = {
  async speed() {
    const speeds = await measureSpeeds(documents);
    const java = measureJava(documents);
    const sizes = documents.map((document) => {
      const { length } = document.bytes;
      const buffer = parseXml(document.bytes);
      return {
        ...measureMemory(document),
        bytes: length,
        snapshotSize: pack(buffer).length / length,
        fiSize: toFastInfoset(buffer).length / length,
      };
    });
    const mixed = measureMixedReplay(documents);
    const results = speeds.map((speed, at) =>
      withJava({ ...speed, ...sizes[at], ...mixed[at] }, java?.[at]),
    );
    show("speed", speedTable(documents, results));
    show("size", sizeTable(documents, results));
    if (flags.publish) writeFileSync(new URL("performance.svg", DOCS), chart(results));
  },
  vocabulary() {
    const rows = measureVocabulary().map(({ lines, bytes, plain, withVocabulary }) => [
      lines,
      bytes,
      percent(plain),
      percent(withVocabulary),
    ]);
    show(
      "vocabulary",
      table(["Order lines", "XML, bytes", "No vocabulary", "With a vocabulary"], rows),
    );
  },
  edits() {
    const { capture, fresh, worn, growth } = measureEdits(largest);
    const rows = [
      ["Capture", capture, 1],
      ["Change one attribute", fresh, capture / fresh],
      ["The same, after 1,000 edits", worn, capture / worn],
    ];
    show(
      "edits",
      `${table([largest.name, "ms", "Times faster than capture"], rows)}\n\nAfter 1,000 edits, \`byteSize\` is ${percent(growth)} of what it was.`,
    );
  },
  async workers() {
    show(
      "workers",
      `Two workers replay one shared snapshot of ${largest.name} ${figure(await measureWorkers(largest))} times as fast as one.`,
    );
  },
  growth() {
    show(
      "growth",
      table(
        ["Shape", "Scale", "Capture, ns/byte", "Replay, ns/byte", "Retained, bytes/byte"],
        measureGrowth(),
      ),
    );
    show("navigation", table(["Work", "Scale", "ns for each child"], measureNavigation()));
  },
  async streams() {
    const count = flags.huge ? 1_000_000 : 100_000;
    const { samples, seconds } = await measureStanzas(count);
    const { read, byteSize, captureSeconds, writeSeconds } = await measureHuge(
      flags.huge ? 1e9 : 5e7,
    );
    const megabytes = (bytes) => figure(Math.round(bytes / 1e6));
    const lines = [
      `- \`splitXml\` reads ${figure(count)} stanzas, each with a new name and namespace, in ${figure(seconds)} s. Memory above the start, in MB, after each tenth: ${samples.map((sample) => sample.toFixed(1)).join(", ")}.`,
      `- \`parseXmlStream\` captures ${megabytes(read)} MB in ${figure(captureSeconds)} s, into ${megabytes(byteSize)} MB. \`toXmlStream\` writes it back in ${figure(writeSeconds)} s.`,
    ];
    show("streams", lines.join("\n"));
  },
};

if (flags.only !== undefined && !flags.only.includes(",")) {
  if (!Object.hasOwn(SECTIONS, flags.only)) {
    throw new Error(`The sections are: ${Object.keys(SECTIONS).join(", ")}`);
  }
  await SECTIONS[flags.only]();
} else {
  show(
    "machine",
    `Node ${process.version}, on ${cpus().length} cores of ${cpus()[0].model}, ${process.platform} ${process.arch}.`,
  );
  // A process for each, so that what one section teaches the compiler does not reach the next.
  for (const section of flags.only?.split(",") ?? Object.keys(SECTIONS)) {
    execFileSync(
      process.execPath,
      [...process.execArgv, ...process.argv.slice(1), "--only", section],
      { stdio: "inherit" },
    );
  }
}
