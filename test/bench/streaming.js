// node streaming.js JOB BYTES: streams so much, and prints the time and the peak of resident memory.
import { setImmediate as nextTurn } from "node:timers/promises";
import { replayStream, toXmlStream, transformXml, xml, xmlStream } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { SummingHandler } from "./consumers.js";
import { WORDS } from "./documents.js";

const [job, size] = process.argv.slice(2);
const note = WORDS.join(" ");
let written = 0;

async function* records() {
  for (let id = 0; written < size; id++) {
    yield xml`<row id=${id}><name>${WORDS[id % 10]}</name><note>${note}${id}</note></row>`;
  }
}

async function* feed(nameOf = () => "name") {
  const row = (id) =>
    `\n  <row id="${id}"><${nameOf(id)}>${WORDS[id % 10]}</${nameOf(id)}><note>${note}${id}</note></row>`;
  yield Buffer.from("<feed>");
  for (let id = 0, read = 0; read < size; id += 500) {
    const chunk = Buffer.from(Array.from({ length: 500 }, (_, at) => row(id + at)).join(""));
    read += chunk.length;
    yield chunk;
  }
  yield Buffer.from("\n</feed>");
}

async function drain(content) {
  for await (const chunk of toXmlStream(content)) written += chunk.length;
}

let calls = 0;
/** Waits at every call, and for the event loop at each thousandth. */
const slowly = async () => (++calls % 1000 === 0 ? nextTurn() : undefined);

const JOBS = {
  write: () => drain(xmlStream`<feed>${records()}</feed>`),
  transform: () => drain(transformXml(feed(), { select: "row" }, (row) => row)),
  unselected: () => drain(transformXml(feed(), { select: "other" }, () => undefined)),
  replay: () => replayStream(feed(), new SummingHandler()),
  route() {
    const router = new Router();
    for (const subscriber of [() => undefined, slowly]) router.on("/feed/row", subscriber);
    return router.deliver(feed());
  },
  slow: () => replayStream(feed(), { startElement: slowly }),
  names: () =>
    replayStream(
      feed((id) => `name${id}`),
      new SummingHandler(),
    ),
};

const start = performance.now();
await JOBS[job]();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, resident: 1024 * process.resourceUsage().maxRSS }));
