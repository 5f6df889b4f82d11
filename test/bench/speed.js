import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import { parse as parseTxml } from "txml";
import { pack, parseXml, parseXmlStream, toXml, unpack } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import {
  defaultsSum,
  domSum,
  otherHandlers,
  pullSum,
  replaySum,
  saxenSum,
  saxesSum,
} from "./consumers.js";
import { chunksOf } from "./documents.js";
import { flattened, retained, time, timeAsync, warmUp } from "./measure.js";

const libxml2 = globalThis.WebAssembly && (await import("libxml2-wasm"));

const WARM_UP_MS = 50;
const TXML = { selfClosingTags: [], keepWhitespace: true, decodeEntities: true };

const parseDom = (text) => new DOMParser().parseFromString(text, "text/xml");

/** Throws unless every form of ours gives the sum that saxes gives. */
async function checkSums({ name, text, bytes }) {
  const buffer = parseXml(text);
  const expected = saxesSum(text) + defaultsSum(buffer);
  const forms = [
    buffer,
    parseXml(bytes),
    await parseXmlStream(chunksOf(bytes)),
    unpack(pack(buffer)),
    parseFastInfoset(toFastInfoset(buffer)),
    parseXml(toXml(buffer)),
  ];
  if ([...forms.map(replaySum), pullSum(buffer)].some((sum) => sum !== expected)) {
    throw new Error(`${name}: our checksum differs from that of saxes`);
  }
}

/** The work in which the kernel has a part, apart from capture in chunks. */
function captureJobs({ text, bytes }) {
  const finf = toFastInfoset(parseXml(text));
  return {
    saxes: () => saxesSum(text),
    capture: () => parseXml(text),
    txmlDefaults: () => parseTxml(text, { selfClosingTags: [] }),
    captureBytes: () => parseXml(bytes),
    fiDecode: () => parseFastInfoset(finf),
  };
}

function allJobs(document) {
  const { text } = document;
  const buffer = parseXml(text);
  const snapshot = pack(buffer);
  const dom = parseDom(text);
  return {
    ...captureJobs(document),
    txml: () => parseTxml(text, TXML),
    saxen: () => saxenSum(text),
    libxml2: () => libxml2.XmlDocument.fromString(text).dispose(),
    replay: () => replaySum(buffer),
    pull: () => pullSum(buffer),
    domWalk: () => domSum(dom.documentElement),
    fiEncode: () => toFastInfoset(buffer),
    unpack: () => replaySum(unpack(snapshot)),
    toXml: () => flattened(toXml(buffer)),
    domToXml: () => flattened(new XMLSerializer().serializeToString(dom)),
  };
}

function multiplesOfSaxes(times) {
  return Object.fromEntries(
    Object.entries(times).map(([job, taken]) => [job, times.saxes / taken]),
  );
}

/** For each document, every job's speed as a multiple of saxes's. */
export async function measureSpeeds(documents, jobsFor = allJobs) {
  // Every contender meets every document before any is timed, as in a program that has been
  // running.
  for (const document of documents) {
    await checkSums(document);
    warmUp(jobsFor(document), WARM_UP_MS);
  }
  const results = [];
  for (const document of documents) {
    const { bytes, text } = document;
    const chunks = chunksOf(bytes);
    const times = time(jobsFor(document));
    const streamed = await timeAsync({
      saxes: () => saxesSum(text),
      captureChunks: () => parseXmlStream(chunks),
    });
    results.push({
      ...multiplesOfSaxes(times),
      ...multiplesOfSaxes(streamed),
      saxesMBs: bytes.length / times.saxes / 1000,
    });
  }
  return results;
}

/** The same for only the work that WebAssembly changes, with the memory that it retains. */
export async function measureCapture(documents) {
  const speeds = await measureSpeeds(documents, captureJobs);
  return speeds.map((speed, at) => ({ ...speed, memory: bufferMemory(documents[at].bytes) }));
}

/**
 * Replay again, once the loop has served many kinds of handler. This cannot be undone, so it runs
 * last.
 */
export function measureMixedReplay(documents) {
  const buffers = documents.map(({ text }) => parseXml(text));
  for (let pass = 0; pass < 20; pass++) {
    for (const handler of otherHandlers()) for (const buffer of buffers) buffer.replay(handler);
  }
  return documents.map(({ text }, index) =>
    multiplesOfSaxes(
      time({ saxes: () => saxesSum(text), mixedReplay: () => replaySum(buffers[index]) }),
    ),
  );
}

/**
 * Bytes retained for each byte of XML, over copies of `total` bytes. Every copy is made from its
 * own input, which is then dropped.
 */
function retainedPerByte(bytes, total, parse) {
  const copies = Math.max(2, Math.ceil(total / bytes.length));
  return retained(() => parse(new TextDecoder().decode(bytes)), copies) / bytes.length;
}

function captureAndReplay(text) {
  const buffer = parseXml(text);
  replaySum(buffer);
  return buffer;
}

const bufferMemory = (bytes) => retainedPerByte(bytes, 16e6, captureAndReplay);

export function measureMemory({ bytes, text }) {
  return {
    memory: bufferMemory(bytes),
    byteSize: captureAndReplay(text).byteSize / bytes.length,
    txmlMemory: retainedPerByte(bytes, 3e6, (copy) => parseTxml(copy, TXML)),
    domMemory: retainedPerByte(bytes, 1e6, parseDom),
  };
}
