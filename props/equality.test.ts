import assert from "node:assert";
import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { xmlDocument, xmlSpelling } from "xml-stream-buffer/testing";
import { anyBuffer, law } from "./support.js";

const COMPARISONS = [
  assert.deepStrictEqual,
  assert.deepEqual,
  (left, right) => expect(left).toEqual(right),
  (left, right) => expect(left).toStrictEqual(right),
];

function expectVerdict(left, right, isEqual) {
  const verdicts = COMPARISONS.map((compare) => {
    try {
      compare(left, right);
      return true;
    } catch {
      return false;
    }
  });
  expect(verdicts).toEqual(COMPARISONS.map(() => isEqual));
}

// Pieces that differ in one detail, or that a careless spelling would confuse.
const LOOKALIKES = [
  ...["", "x", " ", "&#13;", "&#10;", "&amp;#13;", "<![CDATA[x]]>", "<![CDATA[<a/>]]>", "&lt;a/>"],
  ...["<!---->", "<!--x-->", "&lt;!--x-->", "<?p?>", "<?p x?>", "<?px?>", "<a/>", "<a>x</a>"],
  ...['<a k=""/>', '<a k="&#9;"/>', '<a k=" "/>', `<a j='" k="'/>`, '<a j="" k=""/>'],
  ...['<a k="" j=""/>', '<a xmlns=""/>', '<a xmlns="u"/>', '<a xmlns:p="u"/>', '<a xmlns:p="v"/>'],
  ...["<p:a/>", "<q:a/>", '<a p:k=""/>', '<a q:k=""/>', '<p:a xmlns:p="v"/>'],
];
const pieces = fc.array(fc.constantFrom(...LOOKALIKES), { maxLength: 2 });
const viewOf = fc.constantFrom(
  (buffer) => buffer,
  (buffer) => buffer.content(),
);

law("two buffers are deep-equal exactly when they are equal", [anyBuffer, anyBuffer], (a, b) =>
  expectVerdict(a, b, a.equals(b)),
);

law(
  "so are buffers that differ in one piece at most",
  [pieces, pieces, fc.constantFrom(...LOOKALIKES), viewOf],
  (before, after, piece, view) => {
    const around = (middle) =>
      view(parseXml(`<r xmlns:p="u" xmlns:q="u">${[...before, middle, ...after].join("")}</r>`));
    const left = around(piece);
    for (const right of LOOKALIKES.map(around)) expectVerdict(left, right, left.equals(right));
  },
);

law("two parses of one text are deep-equal, and so are their parts", [anyBuffer], (buffer) => {
  const [left, right] = [0, 1].map(() =>
    parseXml(toXml(buffer), { fragment: buffer.kind === "forest" }),
  );
  expectVerdict(left, right, true);
  expectVerdict(left.children(), right.children(), true);
  if (buffer.kind !== "forest") expectVerdict(left.attributes, right.attributes, true);
});

law(
  "a document is deep-equal to the parse of any spelling of it",
  [xmlDocument().chain((buffer) => fc.tuple(fc.constant(buffer), xmlSpelling(buffer)))],
  ([buffer, text]) => expectVerdict(buffer, parseXml(text), true),
);
