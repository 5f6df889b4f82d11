import { parseXml } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { xpath } from "xml-stream-buffer/xpath";
import { saxesSum } from "./consumers.js";
import { geometricMean, timeAsync } from "./measure.js";
import { feedOf } from "./messages.js";
import { headline } from "./publish.js";
import { table } from "./report.js";
import { realDocuments } from "./schemas.js";

const SUBSCRIBERS = 50;
const CROWD = 10_000;
const RECORDS = 5000;

/** The paths of a message's elements, from the root and by name alone. */
function pathsIn(buffer, namespaces) {
  const [open, paths] = [[], []];
  buffer.replay({
    startElement({ namespaceURI, localName }) {
      const prefix =
        Object.keys(namespaces).find((key) => namespaces[key] === namespaceURI) ??
        `n${Object.keys(namespaces).length}`;
      if (namespaceURI !== "") namespaces[prefix] = namespaceURI;
      open.push(namespaceURI === "" ? localName : `${prefix}:${localName}`);
      paths.push(paths.length % 5 === 4 ? `//${open.at(-1)}` : `/${open.join("/")}`);
    },
    endElement: () => open.pop(),
  });
  return paths;
}

function routerFor(paths, namespaces) {
  const router = new Router({ namespaces });
  for (const path of paths) router.on(path, () => undefined);
  return router;
}

/** One router serves all the messages, so each has some subscribers of its own family and some of others. */
async function onMessages(documents) {
  const namespaces = {};
  const buffers = documents.map(({ bytes }) => parseXml(bytes));
  const all = [...new Set(buffers.flatMap((buffer) => pathsIn(buffer, namespaces)))];
  const paths = Array.from(
    { length: SUBSCRIBERS },
    (_, at) => all[Math.floor((at * all.length) / SUBSCRIBERS)],
  );
  const queries = paths.map((path) => xpath(path, { namespaces }));
  const withOthers = (count, pathFor) =>
    routerFor(
      [...paths, ...Array.from({ length: count }, (_, at) => pathFor(paths[at % 5], at))],
      namespaces,
    );
  const byId = (path, at) => `${path}[@id = 'customer${at}']`;
  const routers = {
    few: routerFor(paths, namespaces),
    named: withOthers(CROWD, (path, at) => `${path}/other${at}`),
    keyed: withOthers(CROWD, byId),
  };
  const times = [];
  for (const buffer of buffers) {
    const each = () => queries.reduce((calls, query) => calls + query.elements(buffer).length, 0);
    if ((await routers.keyed.deliver(buffer)) !== each()) {
      throw new Error("The router and XPath differ");
    }
    const jobs = Object.entries(routers).map(([name, router]) => [
      name,
      () => router.deliver(buffer),
    ]);
    times.push(await timeAsync({ each, ...Object.fromEntries(jobs) }));
  }
  const mean = (over, under) => geometricMean(times.map((each) => each[over] / each[under]));
  headline("speed", "Route messages to 50 subscribers", mean("each", "few"), "× one XPath each");
  headline(
    "costs",
    "Route messages to 10,000 subscribers",
    mean("keyed", "few"),
    "of the time for 50",
  );
  return [
    ["50 subscribers: times as fast as one XPath each", mean("each", "few")],
    ["10,000 that differ by name: times as long as 50", mean("named", "few")],
    ["10,000 that differ by `@id`: times as long as 50", mean("keyed", "few")],
  ];
}

async function onStream() {
  const { texts, bytes } = feedOf(RECORDS);
  const router = routerFor(["/f:feed/f:row"], { f: "urn:example:feed" });
  if ((await router.deliver(bytes)) !== RECORDS) throw new Error("A record is missing");
  const jobs = { ours: () => router.deliver(bytes), saxes: () => saxesSum(texts) };
  await timeAsync(jobs);
  const { ours, saxes } = await timeAsync(jobs);
  headline("single", "Route a feed of 200-byte records", saxes / ours, "× saxes");
  return ["A call for each 200-byte record of a stream: times as fast as saxes", saxes / ours];
}

export async function section(documents) {
  const real = realDocuments();
  const stream = await onStream();
  return table(
    ["Router", "Ratio"],
    [...(await onMessages(real.length > 0 ? real : documents)), stream],
  );
}
