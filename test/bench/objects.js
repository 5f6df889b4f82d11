// Plain objects, against the libraries that are usually chosen for them.
import assert from "node:assert/strict";
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import { parse, simplify } from "txml";
import { parseXml, toXml } from "xml-stream-buffer";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { flattened, geometricMean, time, warmUp } from "./measure.js";
import { headline } from "./publish.js";
import { figure, table } from "./report.js";
import { realDocuments } from "./schemas.js";

/** Without this setting, fast-xml-parser drops attributes. */
const WITH_ATTRIBUTES = { ignoreAttributes: false };

function jobsFor({ text }) {
  const [parser, builder] = [new XMLParser(WITH_ATTRIBUTES), new XMLBuilder(WITH_ATTRIBUTES)];
  const [ours, theirs] = [toObject(parseXml(text)), parser.parse(text)];
  assert.deepEqual(toObject(fromObject(ours)), ours);
  return {
    read: () => toObject(parseXml(text)),
    parser: () => parser.parse(text),
    txml: () => simplify(parse(text, { noChildNodes: [] })),
    write: () => flattened(toXml(fromObject(ours))),
    builder: () => flattened(builder.build(theirs)),
  };
}

export function section(documents) {
  const groups = Object.entries({ "The corpus": documents, "Real messages": realDocuments() })
    .filter(([, { length }]) => length > 0)
    .map(([label, each]) => [`${label} (${each.length})`, each.map(jobsFor)]);
  for (const jobs of groups.flatMap(([, all]) => all)) warmUp(jobs, 30);
  const rows = groups.map(([label, all]) => {
    const times = all.map(time);
    const ratio = (theirs, ours) => geometricMean(times.map((each) => each[theirs] / each[ours]));
    return [label, ratio("parser", "read"), ratio("txml", "read"), ratio("builder", "write")];
  });
  for (const [at, [, overParser, overTxml, overBuilder]] of rows.entries()) {
    const of = at === 0 ? "" : ", of messages";
    headline(
      "speed",
      `Text to plain objects${of}`,
      overParser,
      "× fast-xml-parser",
      `txml's \`simplify\` ${figure(overParser / overTxml)}`,
    );
    headline("speed", `Plain objects to text${of}`, overBuilder, "× its builder");
  }
  return table(
    [
      "Documents",
      "Text to objects, × fast-xml-parser",
      "× txml's `simplify`",
      "Objects to text, × fast-xml-parser's builder",
    ],
    rows,
  );
}
