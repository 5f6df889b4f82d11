// What each thing that is done with a buffer costs, in parses of the same file.
import assert from "node:assert/strict";
import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import * as core from "xml-stream-buffer";
import { flattened, geometricMean, time, timeAsync, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { figure, table } from "./report.js";

const { parseXml, toXmlBytes } = core;

function rebuilt(buffer) {
  const builder = new core.XmlBuilder();
  buffer.replay(builder.handler);
  return builder.finish();
}

function jobsFor({ bytes, text }) {
  const [buffer, twin] = [parseXml(bytes), parseXml(bytes)];
  const snapshot = core.pack(buffer);
  const dom = new DOMParser().parseFromString(text, "text/xml");
  for (const copy of [twin, rebuilt(buffer), core.unpack(snapshot), parseXml(toXmlBytes(buffer))]) {
    assert.ok(copy.equals(buffer));
  }
  return {
    parse: () => parseXml(bytes),
    xmldom: () => Buffer.from(new XMLSerializer().serializeToString(dom)),
    "`toXmlBytes`": () => toXmlBytes(buffer),
    "`toXml`": () => flattened(core.toXml(buffer)),
    "`toXmlBytes` with `indent`": () => toXmlBytes(buffer, { indent: 2 }),
    "Exclusive canonical XML": () => flattened(core.toCanonicalXml(buffer, { exclusive: true })),
    "`cacheKey`": () => core.cacheKey(buffer),
    "`equals`, of two parses of one text": () => buffer.equals(twin),
    "`unpack`": () => core.unpack(snapshot),
    "`XmlBuilder`, fed by a replay": () => rebuilt(buffer),
    "`parseXml` with `dropComments`": () => parseXml(bytes, { dropComments: true }),
    "`parseXml` with `dropWhitespace`": () => parseXml(bytes, { dropWhitespace: true }),
    "`parseXml` with `locations`": () => parseXml(bytes, { locations: true }),
  };
}

async function drain(stream) {
  for (const reader = stream.getReader(); !(await reader.read()).done;);
}

/** The time of `toXmlStream` over that of `toXmlBytes`. */
async function streaming({ bytes }) {
  const buffer = parseXml(bytes);
  const { whole, streamed } = await timeAsync({
    whole: () => toXmlBytes(buffer),
    streamed: () => drain(core.toXmlStream(buffer)),
  });
  return streamed / whole;
}

export async function section(documents) {
  const prepared = documents.map(jobsFor);
  for (const jobs of prepared) warmUp(jobs, 30);
  const results = prepared.map(time);
  const rows = Object.keys(prepared[0])
    .slice(2)
    .map((work) => {
      const costs = results.map((result) => result[work] / result.parse);
      return [work, geometricMean(costs), Math.min(...costs), Math.max(...costs)];
    });
  const overXmldom = geometricMean(results.map((result) => result.xmldom / result["`toXmlBytes`"]));
  for (const [work, mean] of rows) headline("costs", work, mean, "parses");
  headline("speed", "`toXmlBytes`", overXmldom, "× xmldom's serializer");
  const streams = [];
  for (const document of documents) streams.push(await streaming(document));
  return `${table(["Cost in parses", "Mean", "Best file", "Worst file"], rows)}

\`toXmlBytes\` is ${figure(overXmldom)} times as fast as xmldom's serializer giving bytes. From the smallest file to the largest, \`toXmlStream\` takes ${streams.map(figure).join(", ")} times as long as \`toXmlBytes\`.`;
}
