// npm run bench -- [FOLDER] [--only speed,growth,…] [--huge] [--publish]
import { spawnSync } from "node:child_process";
import { writeFileSync, writeSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { pack, parseXml } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { loadDocuments } from "./documents.js";
import { measureGrowth, measureNavigation } from "./growth.js";
import { measureJava } from "./java.js";
import { measureMessages } from "./messages.js";
import { withoutWebAssembly } from "./no-webassembly.js";
import { measurePugixml } from "./pugixml.js";
import { headline, headlines, publish } from "./publish.js";
import { chart, figure, headlinesOf, sizeTable, speedTable, table } from "./report.js";
import {
  measureEdits,
  measureHuge,
  measureStanzas,
  measureStreaming,
  measureVocabulary,
  measureWorkers,
} from "./scenarios.js";
import { measureMemory, measureMixedReplay, measureSpeeds } from "./speed.js";
import { measureStartUp } from "./start-up.js";

const { values: flags, positionals } = parseArgs({
  options: { only: { type: "string" }, huge: { type: "boolean" }, publish: { type: "boolean" } },
  allowPositionals: true,
});
const documents = loadDocuments(positionals[0]);
if (documents.length === 0) throw new Error(`There is no XML file in ${positionals[0]}`);
const largest = documents.reduce((a, b) => (a.bytes.length > b.bytes.length ? a : b));
const DOCS = new URL("../../docs/", import.meta.url);
const percent = (share) => `${Math.round(100 * share)}%`;

/** A section's process gives its headlines on this descriptor. */
const HEADLINES = 3;

const show = (section, text) => console.log(`\n## ${section}\n\n${text}`);

/** A section that a file of its own measures and lays out. */
const sectionOf = (name) => async () => {
  const { section } = await import(`./${name}.js`);
  show(name, await section(documents, positionals[0]));
};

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
    const pugixml = measurePugixml(documents);
    const plain = withoutWebAssembly("speed.js", "measureCapture", positionals[0]);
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
      withJava(
        {
          ...speed,
          ...sizes[at],
          ...mixed[at],
          ...(pugixml && { pugixml: pugixml[at] / speed.saxesMBs }),
          plainCapture: plain[at].capture,
          plainFiDecode: plain[at].fiDecode,
        },
        java?.[at],
      ),
    );
    for (const row of headlinesOf(results)) headline(...row);
    show("speed", speedTable(documents, results));
    show("size", sizeTable(documents, results));
    if (flags.publish) writeFileSync(new URL("performance.svg", DOCS), chart(results));
  },
  async messages() {
    const rows = await measureMessages();
    const plain = withoutWebAssembly("messages.js", "measureMessages");
    for (const [work, , peer, ratio] of rows) headline("single", work, ratio, `× ${peer}`);
    show(
      "messages",
      table(
        ["Work", "µs each", "Against", "Times as fast", "No WebAssembly"],
        rows.map((row, at) => [...row, plain[at].at(-1)]),
      ),
    );
  },
  "start-up"() {
    const document =
      documents.find(({ name }) => name === "invoice.xml") ?? documents[1] ?? documents[0];
    const head = [
      `A new process and ${document.name}`,
      "Load, ms",
      "Parse, ms",
      "Both, ms",
      "Whole process, ms",
    ];
    const rows = measureStartUp(document);
    const work = `Import the library and parse ${document.name}`;
    headline("single", work, rows[0][3], "ms", `saxes ${figure(rows[1][3])}`);
    show("start-up", table(head, rows));
  },
  releases: sectionOf("releases"),
  events: sectionOf("events"),
  router: sectionOf("router"),
  costs: sectionOf("costs"),
  xpath: sectionOf("xpath"),
  bind: sectionOf("bind"),
  objects: sectionOf("objects"),
  dtd: sectionOf("dtd"),
  xsd: sectionOf("xsd"),
  vocabulary() {
    const rows = measureVocabulary().map(({ lines, bytes, plain, withVocabulary }) => [
      lines,
      bytes,
      percent(plain),
      percent(withVocabulary),
    ]);
    const [[, , plain, withVocabulary]] = rows;
    headline(
      "single",
      "Fast Infoset of a 1 KB order, with a vocabulary",
      withVocabulary,
      "of the XML",
      `${plain} without`,
    );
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
  async scaling() {
    const { measureScaling } = await import("./scaling.js");
    show(
      "scaling",
      table(["Work", "n", "At n, ms", "At 10n, ms", "Ratio"], await measureScaling()),
    );
  },
  async streams() {
    const megabytes = (bytes) => figure(Math.round(bytes / 1e6));
    const lines = [];
    // These come first, since a new process inherits the peak of its parent.
    const size = flags.huge ? 1e9 : 5e7;
    for (const [job, work] of Object.entries({
      write: "`xmlStream` writes",
      transform: "`transformXml` passes",
      unselected: "With nothing selected, `transformXml` passes",
      replay: "`replayStream` plays",
      slow: "To a slow handler, `replayStream` plays",
      names: "With ever new names, `replayStream` plays",
      route: "To a quick and a slow subscriber, a router delivers",
    })) {
      const { seconds, resident } = measureStreaming(job, size);
      headline("single", `${work} ${megabytes(size)} MB`, megabytes(resident), "MB resident");
      lines.push(
        `- ${work} ${megabytes(size)} MB in ${figure(seconds)} s, in ${megabytes(resident)} MB of resident memory.`,
      );
    }
    const count = flags.huge ? 1_000_000 : 100_000;
    const { most, seconds } = await measureStanzas(count);
    const { read, byteSize, captureSeconds, writeSeconds } = await measureHuge(size);
    lines.push(
      `- \`splitXml\` reads ${figure(count)} stanzas, each with a new name and namespace, in ${figure(seconds)} s. Measured after each tenth, memory is at most ${most.toFixed(1)} MB above the start.`,
      `- \`parseXmlStream\` captures ${megabytes(read)} MB in ${figure(captureSeconds)} s, into ${megabytes(byteSize)} MB. \`toXmlStream\` writes it back in ${figure(writeSeconds)} s.`,
    );
    show("streams", lines.join("\n"));
  },
};

if (flags.only !== undefined && !flags.only.includes(",")) {
  if (!Object.hasOwn(SECTIONS, flags.only)) {
    throw new Error(`The sections are: ${Object.keys(SECTIONS).join(", ")}`);
  }
  await SECTIONS[flags.only]();
  if (flags.publish) writeSync(HEADLINES, JSON.stringify(headlines));
} else {
  const machine = `Node ${process.version}, on ${cpus().length} cores of ${cpus()[0].model}, ${process.platform} ${process.arch}.`;
  show("machine", machine);
  const gathered = [];
  // A process for each, so that what one section teaches the compiler does not reach the next.
  for (const section of flags.only?.split(",") ?? Object.keys(SECTIONS)) {
    const { status, output } = spawnSync(
      process.execPath,
      [...process.execArgv, ...process.argv.slice(1), "--only", section],
      { stdio: ["inherit", "inherit", "inherit", "pipe"] },
    );
    if (status !== 0) throw new Error(`The section ${section} failed`);
    if (flags.publish) gathered.push(...JSON.parse(output[HEADLINES]));
  }
  if (flags.publish) publish(machine, gathered);
}
