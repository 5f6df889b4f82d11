// node streaming.js JOB BYTES: streams so much, and prints the time and the peak of resident memory.
import { toXmlStream, transformXml, xml, xmlStream } from "xml-stream-buffer";
import { WORDS } from "./documents.js";

const [job, size] = process.argv.slice(2);
const note = WORDS.join(" ");
let written = 0;

async function* records() {
  for (let id = 0; written < size; id++) {
    yield xml`<row id=${id}><name>${WORDS[id % 10]}</name><note>${note}${id}</note></row>`;
  }
}

async function* feed() {
  const row = (id) =>
    `\n  <row id="${id}"><name>${WORDS[id % 10]}</name><note>${note}${id}</note></row>`;
  yield Buffer.from("<feed>");
  for (let id = 0; written < size; id += 500) {
    yield Buffer.from(Array.from({ length: 500 }, (_, at) => row(id + at)).join(""));
  }
  yield Buffer.from("\n</feed>");
}

const JOBS = {
  write: () => xmlStream`<feed>${records()}</feed>`,
  transform: () => transformXml(feed(), { select: "row" }, (row) => row),
  unselected: () => transformXml(feed(), { select: "other" }, () => undefined),
};

const start = performance.now();
for await (const chunk of toXmlStream(JOBS[job]())) written += chunk.length;
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, resident: 1024 * process.resourceUsage().maxRSS }));
