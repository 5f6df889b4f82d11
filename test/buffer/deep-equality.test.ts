import assert from "node:assert";
import { createRequire } from "node:module";
import { describe, expect, it, vi } from "vitest";
import { parseXml } from "xml-stream-buffer";

const require = createRequire(import.meta.url);
const { expect: jestExpect } = require("expect");
const { fn: jestFn } = require("jest-mock");

function calledWith(anyExpect, makeMock) {
  return (left, right) => {
    const mock = makeMock();
    mock(left);
    anyExpect(mock).toHaveBeenCalledWith(right);
  };
}

const COMPARISONS = {
  "assert.deepStrictEqual": assert.deepStrictEqual,
  "assert.deepEqual": assert.deepEqual,
  "Vitest's toEqual": (left, right) => expect(left).toEqual(right),
  "Vitest's toStrictEqual": (left, right) => expect(left).toStrictEqual(right),
  "Vitest's toMatchObject": (left, right) => expect({ left }).toMatchObject({ left: right }),
  "Vitest's toContainEqual": (left, right) => expect([left]).toContainEqual(right),
  "Vitest's toHaveBeenCalledWith": calledWith(expect, vi.fn),
  "Jest's toEqual": (left, right) => jestExpect(left).toEqual(right),
  "Jest's toStrictEqual": (left, right) => jestExpect(left).toStrictEqual(right),
  "Jest's toMatchObject": (left, right) => jestExpect({ left }).toMatchObject({ left: right }),
  "Jest's toHaveBeenCalledWith": calledWith(jestExpect, jestFn),
  "JSON.stringify": (left, right) => assert.equal(JSON.stringify(left), JSON.stringify(right)),
  structuredClone: (left, right) =>
    assert.deepStrictEqual(structuredClone(left), structuredClone(right)),
};

function readerOnChild(buffer) {
  const reader = buffer.reader();
  reader.nextTag();
  reader.nextTag();
  return reader;
}

const VIEWS = {
  documents: (buffer) => buffer,
  marks: (buffer) => buffer.child("a"),
  forests: (buffer) => buffer.content(),
  attributes: (buffer) => buffer.child("a").attributes,
  "children()": (buffer) => buffer.children(),
  "findAll()": (buffer) => buffer.findAll("a"),
  "events()": (buffer) => buffer.events(),
  "lists of events": (buffer) => [...buffer.events()],
  "maps of marks": (buffer) => ({ ...[...buffer.children()] }),
  "a reader's attributes": (buffer) => readerOnChild(buffer).attributes,
  "snapshots of attributes": (buffer) => readerOnChild(buffer).attributes.snapshot(),
};

describe.each(Object.entries(VIEWS))("%s", (_, view) => {
  const of = (value) => view(parseXml(`<r><a k="${value}"/></r>`));

  it.each(Object.entries(COMPARISONS))("are told apart by %s", (_, compare) => {
    expect(() => compare(of(1), of(2))).toThrow();
    expect(() => compare(of(1), of(1))).not.toThrow();
  });
});

it("shows content in test snapshots, JSON and clones", () => {
  const buffer = parseXml("<a k='v'>1</a>");
  expect(JSON.parse(JSON.stringify(buffer))).toEqual({ xml: '<a k="v">1</a>' });
  expect(structuredClone(buffer)).toEqual({ xml: '<a k="v">1</a>' });
  expect(require("pretty-format").format(buffer)).toContain(">1</a>");
  expect(buffer).toMatchInlineSnapshot(`
    XmlBuffer {
      "xml": "<a k="v">1</a>",
    }
  `);
});

it.each(Object.entries(COMPARISONS).slice(0, -2))(
  "never finds the attributes of two different replays equal by %s",
  (_, compare) => {
    const [first, second] = [1, 2].map((value) => {
      let given;
      parseXml(`<a k="${value}"/>`).replay({ startElement: (_, list) => void (given = list) });
      return given;
    });
    expect(() => compare(first, second)).toThrow();
  },
);

it("gives events that are strictly equal to their clones", () => {
  const events = [...parseXml('<a xmlns:p="u" p:k="1">x<b/></a>').events()];
  expect(structuredClone(events)).toStrictEqual(events);
  assert.deepStrictEqual(structuredClone(events), events);
});
