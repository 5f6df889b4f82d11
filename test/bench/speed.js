import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import { XmlDocument } from "libxml2-wasm";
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
  txmlSum,
} from "./consumers.js";
import { median, retained, settings, sink, time } from "./measure.js";

const CHUNK = 65536;
const WARM_UP_MS = 80;
const TXML = { selfClosingTags: [], keepWhitespace: true, decodeEntities: true };

/** Reading a character makes V8 join a string that is still in parts. */
const flattened = (text) => text.charCodeAt(text.length >> 1);
const parseDom = (text) => new DOMParser().parseFromString(text, "text/xml");

/**
 * Throws if one of ours gives a wrong sum, and returns the peers that read the file differently.
 */
async function checkSums({ name, text, bytes }, chunks) {
  const buffer = parseXml(text);
  const expected = saxesSum(text);
  const forms = [
    buffer,
    parseXml(bytes),
    await parseXmlStream(chunks),
    unpack(pack(buffer)),
    parseFastInfoset(toFastInfoset(buffer)),
    parseXml(toXml(buffer)),
  ];
  for (const sum of [...forms.map(replaySum), pullSum(buffer)]) {
    if (sum - defaultsSum(buffer) !== expected) {
      throw new Error(`${name}: our checksum differs from that of saxes`);
    }
  }
  const peers = {
    txml: txmlSum(parseTxml(text, TXML)),
    saxen: saxenSum(text),
    xmldom: domSum(parseDom(text).documentElement),
  };
  return Object.keys(peers).filter((peer) => peers[peer] !== expected);
}

/** The ratio of a promise-returning job to a plain one, which tinybench cannot batch alike. */
async function chunkedShare(text, chunks) {
  const once = async (job) => {
    let calls = 0;
    const start = performance.now();
    for (; calls < 2 || performance.now() - start < settings.milliseconds; calls++) {
      sink.kept = job();
      if (sink.kept instanceof Promise) await sink.kept;
    }
    return (performance.now() - start) / calls;
  };
  const shares = [];
  for (let round = 0; round < settings.rounds; round++) {
    shares.push((await once(() => parseXml(text))) / (await once(() => parseXmlStream(chunks))));
  }
  return median(shares);
}

function jobsFor({ text, bytes }) {
  const buffer = parseXml(text);
  const snapshot = pack(buffer);
  const finf = toFastInfoset(buffer);
  const dom = parseDom(text);
  return {
    saxes: () => saxesSum(text),
    capture: () => parseXml(text),
    txml: () => parseTxml(text, TXML),
    txmlDefaults: () => parseTxml(text, { selfClosingTags: [] }),
    saxen: () => saxenSum(text),
    libxml2: () => XmlDocument.fromString(text).dispose(),
    captureBytes: () => parseXml(bytes),
    replay: () => replaySum(buffer),
    pull: () => pullSum(buffer),
    domWalk: () => domSum(dom.documentElement),
    fiEncode: () => toFastInfoset(buffer),
    fiDecode: () => parseFastInfoset(finf),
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
export async function measureSpeeds(documents) {
  // Every contender meets every document before any is timed, as in a program that has been
  // running.
  for (const document of documents) {
    for (const job of Object.values(jobsFor(document))) {
      for (const start = performance.now(); performance.now() - start < WARM_UP_MS;) {
        sink.kept = job();
      }
    }
  }
  const results = [];
  for (const document of documents) {
    const { bytes, text } = document;
    const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, index) =>
      bytes.subarray(index * CHUNK, (index + 1) * CHUNK),
    );
    const times = time(jobsFor(document));
    const speeds = multiplesOfSaxes(times);
    speeds.captureChunks = speeds.capture * (await chunkedShare(text, chunks));
    results.push({
      ...speeds,
      saxesMBs: bytes.length / times.saxes / 1000,
      differing: await checkSums(document, chunks),
    });
  }
  return results;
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
 * Bytes retained for each byte of XML. Every copy is made from its own input, which is then
 * dropped.
 */
export function measureMemory({ bytes }) {
  const fresh = () => new TextDecoder().decode(bytes);
  const perByte = (make, total) =>
    retained(make, Math.max(2, Math.ceil(total / bytes.length))) / bytes.length;
  const captureAndReplay = () => {
    const buffer = parseXml(fresh());
    replaySum(buffer);
    return buffer;
  };
  return {
    memory: perByte(captureAndReplay, 16e6),
    byteSize: captureAndReplay().byteSize / bytes.length,
    txmlMemory: perByte(() => parseTxml(fresh(), TXML), 3e6),
    domMemory: perByte(() => parseDom(fresh()), 1e6),
  };
}
