// Handlers that are given a stream, and those that wait.
import { parseXml, PushParser, replayStream } from "xml-stream-buffer";
import { defaultsSum, saxesSum, SummingHandler } from "./consumers.js";
import { chunksOf } from "./documents.js";
import { geometricMean, time, timeAsync, warmUp } from "./measure.js";
import { stanza } from "./messages.js";
import { headline } from "./publish.js";
import { table } from "./report.js";

function pushSum(chunks) {
  const handler = new SummingHandler();
  const parser = new PushParser(handler);
  for (const chunk of chunks) parser.write(chunk);
  parser.end();
  return handler.sum;
}

/** saxes is given the same chunks, decoded already. */
function jobsFor(chunks) {
  const decoder = new TextDecoder();
  const texts = chunks.map((chunk) => decoder.decode(chunk, { stream: true }));
  if (pushSum(chunks) !== saxesSum(texts) + defaultsSum(parseXml(texts.join("")))) {
    throw new Error("Our events differ from saxes's");
  }
  return {
    saxes: () => saxesSum(texts),
    PushParser: () => pushSum(chunks),
    replayStream: () => replayStream(chunks, new SummingHandler()),
  };
}

async function streamed(work, inputs) {
  const all = inputs.map(jobsFor);
  for (const jobs of all) await timeAsync(jobs);
  const times = [];
  for (const { replayStream, ...jobs } of all) {
    const { saxes, PushParser } = time(jobs);
    const awaited = await timeAsync({ saxes: jobs.saxes, replayStream });
    times.push([saxes / PushParser, awaited.saxes / awaited.replayStream]);
  }
  const [pushed, awaited] = [0, 1].map((at) => geometricMean(times.map((each) => each[at])));
  headline(
    inputs.length > 1 ? "speed" : "single",
    `\`PushParser\`, ${work}`,
    pushed,
    "× saxes",
    `\`replayStream\` ${awaited.toFixed(2)}`,
  );
  return [work, pushed, awaited, times.map(([each]) => each.toFixed(1)).join(" ")];
}

async function waiting(documents) {
  const { signal } = new AbortController();
  const ratios = [];
  for (const { bytes } of documents) {
    const buffer = parseXml(bytes);
    const jobs = {
      // Awaited too, so that only the library's part differs.
      replay: async () => buffer.replay(new SummingHandler()),
      plain: () => buffer.replayAsync(new SummingHandler()),
      signalled: () => buffer.replayAsync(new SummingHandler(), { signal }),
    };
    warmUp({ replay: jobs.replay }, 20);
    const { replay, plain, signalled } = await timeAsync(jobs);
    ratios.push([plain / replay, signalled / replay]);
  }
  const [plain, signalled] = [0, 1].map((at) => geometricMean(ratios.map((each) => each[at])));
  headline("costs", "`replayAsync`, with a `signal`", signalled, "replays");
  return `\`replayAsync\` takes ${plain.toFixed(2)} times as long as \`replay\`, and ${signalled.toFixed(2)} with a \`signal\`.`;
}

export async function section(documents) {
  const cut = (size) => documents.map(({ bytes }) => chunksOf(bytes, size));
  const stanzas = [
    '<stream xmlns="jabber:client">',
    ...Array.from({ length: 2000 }, (_, at) => stanza(at)),
    "</stream>",
  ];
  const awaited = await waiting(documents);
  const rows = [
    await streamed("in 64 KB chunks", cut(1 << 16)),
    await streamed("in chunks of 1,400 bytes", cut(1400)),
    await streamed("one 200-byte stanza to a chunk", [stanzas.map((text) => Buffer.from(text))]),
  ];
  return `${table(["× saxes", "`PushParser`", "`replayStream`", "Each file"], rows)}\n\n${awaited}`;
}
