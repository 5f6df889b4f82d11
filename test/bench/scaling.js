import { parseXml, toCanonicalXml, toXml } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  element,
  findElement,
  findElements,
  removeElements,
  setAttribute,
  setText,
} from "xml-stream-buffer/edit";
import { median, sink } from "./measure.js";

const range = (length) => Array.from({ length }, (_, index) => index);
const list = (length, item) => range(length).map(item).join("");
const nested = (depth) => parseXml(`${"<a>".repeat(depth)}<z/>${"</a>".repeat(depth)}`);
const alternating = (count) => parseXml(`<r>${"<a/><b/>".repeat(count / 2)}</r>`);

/** A root with `count` declarations and as many children, which may each declare one more. */
const declaring = (count, child = (at) => `<a xmlns:q="urn:q${at}"/>`) =>
  parseXml(`<r${list(count, (at) => ` xmlns:p${at}="urn:${at}"`)}>${list(count, child)}</r>`);

function atEachStart(buffer, visit) {
  for (const reader = buffer.reader(); reader.hasNext();) {
    if (reader.next() === "startElement") sink.kept = visit(reader);
  }
}

function patching(count, direction) {
  const before = alternating(count);
  const [after, redo, undo] = editWithPatches(before, (draft) => removeElements(draft, "b"));
  return direction === "redo" ? () => applyPatches(before, redo) : () => applyPatches(after, undo);
}

function filling(count, field) {
  const form = parseXml(`<r>${list(count, field)}</r>`);
  return () =>
    edit(form, (draft) => range(count).forEach((at) => setText(findElement(draft, `f${at}`), "x")));
}

/** A job that is given an input, made beforehand. */
const on = (make, work) => (size) => {
  const input = make(size);
  return () => work(input, size);
};

/** What is done, the smaller size, and what makes a job of a size. */
const JOBS = [
  ["`applyPatches`, removing every second child", 4000, (count) => patching(count, "redo")],
  ["`applyPatches`, putting them back", 4000, (count) => patching(count, "undo")],
  [
    "`setText(findElement(…))` for each field",
    1000,
    (count) => filling(count, (at) => `<f${at}>old</f${at}>`),
  ],
  ["The same, on empty fields", 1000, (count) => filling(count, (at) => `<f${at}/>`)],
  [
    "The same, on fields that hold CDATA",
    300,
    (count) => filling(count, (at) => `<f${at}><![CDATA[old]]></f${at}>`),
  ],
  [
    "`removeElements` with nested matches, by depth",
    3000,
    on(nested, (buffer) => edit(buffer, (draft) => removeElements(draft.children[0], "a"))),
  ],
  [
    "`editWithPatches` of the deepest element, by depth",
    3000,
    on(nested, (buffer) =>
      editWithPatches(buffer, (draft) => setText(findElement(draft, "z"), "x")),
    ),
  ],
  [
    "`element()`, by attributes",
    1000,
    on(
      (count) => Object.fromEntries(range(count).map((at) => [`k${at}`, "v"])),
      (attributes) => edit(nested(0), () => ({ children: [element("a", attributes)] })),
    ),
  ],
  [
    "`inheritXmlAttributes` for each child",
    2000,
    on(
      (count) => parseXml(`<r xml:lang="es">${'<a xml:space="default"/>'.repeat(count)}</r>`),
      (buffer) =>
        Array.from(buffer.children(), (mark) =>
          toCanonicalXml(mark, { inheritXmlAttributes: true }),
        ),
    ),
  ],
  [
    "`lookupPrefix` at each of n elements, with n declarations",
    2000,
    on(declaring, (buffer) => atEachStart(buffer, (reader) => reader.lookupPrefix("urn:0"))),
  ],
  [
    "The same, when every prefix of the URI has been rebound",
    200,
    on(
      (count) => {
        const binding = (uri) => list(count, (at) => ` xmlns:p${at}="${uri}"`);
        return parseXml(`<r${binding("u")}><s${binding("v")}>${"<a/>".repeat(count)}</s></r>`);
      },
      (buffer) => atEachStart(buffer, (reader) => reader.lookupPrefix("u")),
    ),
  ],
  [
    '`lookupNamespaceURI("")` at each of n elements, with n declarations',
    2000,
    on(declaring, (buffer) => atEachStart(buffer, (reader) => reader.lookupNamespaceURI(""))),
  ],
  [
    "An edit of each of them",
    2000,
    on(declaring, (buffer) =>
      edit(buffer, (draft) => findElements(draft, "a").forEach((a) => setAttribute(a, "k", "1"))),
    ),
  ],
  [
    "`equals` on each of them",
    2000,
    on(
      (count) => [0, 1].map(() => [...declaring(count).children()]),
      ([left, right]) => left.every((mark, at) => mark.equals(right[at])),
    ),
  ],
  [
    "`equals` on their documents",
    2000,
    on(
      (count) => [declaring(count), declaring(count)],
      ([left, right]) => left.equals(right),
    ),
  ],
  ["`toXml` with `indent`, by depth", 2000, on(nested, (buffer) => toXml(buffer, { indent: 1 }))],
];

const ROUNDS = 5;

/** Each round has a new input, since a buffer keeps the indexes that one round builds. */
function millisecondsOf(makeJob, size) {
  const job = makeJob(size);
  const start = performance.now();
  sink.kept = job();
  return performance.now() - start;
}

/**
 * Rows of: what is done, n, milliseconds at n and at 10n, and their ratio. Linear work gives about
 * 10, and quadratic work about 100.
 */
export function measureScaling() {
  return JOBS.map(([what, size, makeJob]) => {
    millisecondsOf(makeJob, size);
    const rounds = range(ROUNDS).map(() =>
      [size, 10 * size].map((n) => millisecondsOf(makeJob, n)),
    );
    const [small, large] = [0, 1].map((at) => median(rounds.map((round) => round[at])));
    return [what, size, small, large, large / small];
  });
}
