// node release-jobs.js ROOT GROUP FOLDER: times jobs on the build in ROOT, as releases.js asks for them.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { SummingHandler, otherHandlers } from "./consumers.js";
import { chunksOf, loadDocuments, order, sequence } from "./documents.js";
import { settings, sink } from "./measure.js";
import { realDocuments } from "./schemas.js";

const [root, group, folder] = process.argv.slice(2);
const load = (entry = "") => import(pathToFileURL(join(root, "dist/node", entry, "index.js")));
const list = (length, item) => Array.from({ length }, (_, at) => item(at));
const corpus = () => loadDocuments(folder || undefined);
const each = (documents, job) => Object.fromEntries(documents.map((one) => [one.name, job(one)]));

/** A job that does `work` on the next of `inputs` at each call. */
function inTurn(inputs, work) {
  let at = 0;
  return () => work(inputs[at++ % inputs.length]);
}

function replaying({ parseXml }, documents) {
  return each(documents, ({ bytes }) => {
    const buffer = parseXml(bytes);
    return () => buffer.replay(new SummingHandler());
  });
}

/** Names, order and indentation in which nothing follows from what came before. */
function unpredictable(seed) {
  const next = sequence(seed);
  const name = () =>
    `${"abcdefghijklmnopqrstuvwxyz".slice(next(20)).slice(0, 2 + next(8))}${next(3)}`;
  const element = (depth) => {
    const tag = name();
    const attributes = [...new Set(list(next(3), name))].map((key) => ` ${key}="${next(1000)}"`);
    const indent = () => `\n${" ".repeat(next(12))}`;
    const content =
      depth > 0 && next(3) > 0
        ? list(1 + next(6), () => indent() + element(depth - 1)).join("") + indent()
        : next(100000);
    return `<${tag}${attributes.join("")}>${content}</${tag}>`;
  };
  return Buffer.from(`<r>${list(10, () => element(3)).join("")}</r>`);
}

/** Each gives its jobs by name. */
export const GROUPS = {
  "Parse a string": ({ parseXml }) =>
    each(
      corpus(),
      ({ text }) =>
        () =>
          parseXml(text),
    ),
  "Parse bytes": ({ parseXml }) =>
    each(
      corpus(),
      ({ bytes }) =>
        () =>
          parseXml(bytes),
    ),
  "Parse 64 KB chunks": ({ parseXmlStream }) =>
    each(corpus(), ({ bytes }) => {
      const chunks = chunksOf(bytes);
      return () => parseXmlStream(chunks);
    }),
  "Parse the messages of a family in rotation": ({ parseXml }) => {
    const families = {};
    for (const { set, bytes } of realDocuments()) (families[set] ??= []).push(bytes);
    return Object.fromEntries(
      Object.entries(families).map(([set, all]) => [set, inTurn(all, parseXml)]),
    );
  },
  "Parse messages of about 1 KB": ({ parseXml }) => {
    const real = realDocuments().filter(({ bytes }) => bytes.length < 2000);
    return {
      orders: inTurn(
        list(1000, (seed) => Buffer.from(order(1 + (seed % 4), seed))),
        parseXml,
      ),
      ...(real.length > 0 && {
        real: inTurn(
          real.map(({ bytes }) => bytes),
          parseXml,
        ),
      }),
    };
  },
  "Parse what cannot be predicted": ({ parseXml }) => ({
    random: inTurn(list(100, unpredictable), parseXml),
  }),
  Replay: (library) => replaying(library, corpus()),
  "Replay, after six other handlers"(library) {
    for (let round = 0; round < 20; round++) {
      for (const handler of otherHandlers()) library.parseXml(order(50)).replay(handler);
    }
    return replaying(library, corpus());
  },
  async "Check against XML Schema"({ parseXml }) {
    const { readSchema } = await load("xsd");
    const schemas = {};
    return each(realDocuments(), ({ bytes, schema }) => {
      const [compiled, buffer] = [(schemas[schema] ??= readSchema(schema)), parseXml(bytes)];
      return () => compiled.check(buffer);
    });
  },
  async "Change a value and remove an element of an invoice"({ parseXml, toXml }) {
    const { edit, findElement, removeElement, setText } = await load("edit");
    return each(
      corpus().filter(({ name }) => name === "invoice.xml"),
      ({ text }) =>
        () =>
          toXml(
            edit(parseXml(text), (draft) => {
              setText(findElement(draft, "DueDate"), "2027-01-31");
              removeElement(draft, "PaymentTerms");
            }),
          ),
    );
  },
};

/** Milliseconds for one call. */
async function timeOf(job, milliseconds) {
  let calls = 0;
  const start = performance.now();
  for (let batch = 1; performance.now() - start < milliseconds; batch = 1 + (calls >> 3)) {
    for (let call = 0; call < batch; call++) {
      sink.kept = job();
      if (sink.kept instanceof Promise) sink.kept = await sink.kept;
    }
    calls += batch;
  }
  return (performance.now() - start) / calls;
}

if (process.send !== undefined) {
  const preparing = load().then(GROUPS[group]);
  process.on("message", async (name) => {
    const jobs = await preparing;
    if (name !== "warm up") return process.send(await timeOf(jobs[name], settings.milliseconds));
    const all = Object.values(jobs);
    for (const job of [...all, ...all]) await timeOf(job, 400 / all.length);
    process.send(Object.keys(jobs));
  });
}
