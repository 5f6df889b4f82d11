import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { pack, parseXml, parseXmlStream, splitXml, toXmlStream } from "xml-stream-buffer";
import { edit, setAttribute } from "xml-stream-buffer/edit";
import { buildVocabulary, toFastInfoset } from "xml-stream-buffer/fi";
import { order } from "./documents.js";
import { median, memoryInUse, time } from "./measure.js";

/** Sizes as shares of the XML, for messages that the vocabulary has not seen. */
export function measureVocabulary() {
  const samples = Array.from({ length: 20 }, (_, seed) => parseXml(order(10, 100 + seed)));
  const vocabulary = buildVocabulary("urn:v:1", { samples });
  return [3, 20, 200].map((lines) => {
    const xml = order(lines);
    const share = (options) => toFastInfoset(parseXml(xml), options).length / xml.length;
    return { lines, bytes: xml.length, plain: share({}), withVocabulary: share({ vocabulary }) };
  });
}

/**
 * Times to capture a document, and to change one attribute in it, at first and after 1,000 edits.
 */
export function measureEdits({ text }) {
  let serial = 0;
  const change = (buffer) =>
    edit(buffer, (draft) => {
      const { children } = draft.children.findLast(({ type }) => type === "element");
      let at = (++serial * 7919) % children.length;
      while (children[at].type !== "element") at = (at + 1) % children.length;
      setAttribute(children[at], "type", `changed/${serial}`);
    });
  const fresh = parseXml(text);
  let worn = fresh;
  for (let count = 0; count < 1000; count++) worn = change(worn);
  const times = time({
    capture: () => parseXml(text),
    fresh: () => change(fresh),
    worn: () => change(worn),
  });
  return { ...times, growth: worn.byteSize / fresh.byteSize };
}

/** How much sooner two workers finish the replays of one shared snapshot than one does. */
export async function measureWorkers({ text }) {
  const workerData = pack(parseXml(text), { shared: true });
  const workers = [0, 1].map(
    () => new Worker(new URL("worker.js", import.meta.url), { workerData, execArgv: [] }),
  );
  const replays = 2 * Math.ceil(2e8 / text.length);
  const sums = new Set();
  const run = async (team) => {
    const start = performance.now();
    for (const worker of team) worker.postMessage(replays / team.length);
    const results = await Promise.all(team.map((worker) => once(worker, "message")));
    sums.add(results.reduce((total, [sum]) => total + sum, 0));
    return performance.now() - start;
  };
  const gains = [];
  for (let round = 0; round < 7; round++) {
    gains.push((await run(workers.slice(1))) / (await run(workers)));
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  if (sums.size !== 1) throw new Error("The workers' checksums differ");
  return median(gains);
}

/** The most memory, in MB, in use after any tenth of a stream whose every stanza has new names. */
export async function measureStanzas(count) {
  function* stream() {
    yield "<stream>";
    for (let at = 0; at < count; at++) yield `<e${at} xmlns="urn:stanza:${at}">hello</e${at}>`;
    yield "</stream>";
  }
  const start = performance.now();
  const before = memoryInUse();
  const samples = [];
  let seen = 0;
  for await (const stanza of splitXml(stream())) {
    if ((seen += stanza.treeCount) % (count / 10) === 0) {
      samples.push((memoryInUse() - before) / 1e6);
    }
  }
  return { most: Math.max(...samples), seconds: (performance.now() - start) / 1000 };
}

/** Seconds, and the most resident megabytes, for a job of streaming.js in a process of its own. */
export function measureStreaming(job, size) {
  const script = fileURLToPath(new URL("streaming.js", import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, job, String(size)]));
}

/** Captures a document of at least `size` bytes from a stream, and writes it back. */
export async function measureHuge(size) {
  const parts = Array.from({ length: 64 }, (_, seed) =>
    Buffer.from(order(300, seed).replace(/^<\?.*\?>/, "")),
  );
  let read = 0;
  function* stream() {
    const counted = (chunk) => ((read += chunk.length), chunk);
    yield counted(Buffer.from("<batch>"));
    for (let at = 0; read < size; at++) yield counted(parts[at % parts.length]);
    yield counted(Buffer.from("</batch>"));
  }
  const start = performance.now();
  const buffer = await parseXmlStream(stream());
  const captured = performance.now();
  let written = 0;
  for await (const chunk of toXmlStream(buffer)) written += chunk.length;
  if (written !== read) throw new Error(`Read ${read} bytes, but wrote ${written}`);
  return {
    read,
    byteSize: buffer.byteSize,
    captureSeconds: (captured - start) / 1000,
    writeSeconds: (performance.now() - captured) / 1000,
  };
}
