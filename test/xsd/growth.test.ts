/** @module-tag slow */
import { expect, it } from "vitest";
import { inSmallHeap, LINEAR } from "../store/small-heap.js";
import { complex, el, MANY, OPTIONAL, root, schema, seq } from "./support.js";

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
const ANY_CHILDREN = schema(root(seq(`<xs:any processContents="skip" ${MANY}/>`)));

it("places one violation among three million elements", () => {
  const work = ({ compileSchema, parseXml }, source) => {
    const found = [];
    const validate = compileSchema(source, { onInvalid: ({ path }) => found.push(path) });
    parseXml(`<r x="1">${"<a/>".repeat(3e6)}text</r>`, { validate });
    return found;
  };
  expect(inSmallHeap(work, ANY_CHILDREN)).toEqual(["/r/@x", "/r"]);
});

it("keeps no document in a violation, and no names in a schema", () => {
  const work = async ({ compileSchema, parseXml, list, memory }, source) => {
    const compiled = compileSchema(source);
    const before = await memory();
    const kept = [];
    for (let round = 0; round < 20; round++) {
      const children = list(200, (at) => `<a${round}-${at}${"a".repeat(20_000)}/>`);
      kept.push(...compiled.problems(parseXml(`<r x="1">${children}</r>`)));
    }
    return [(await memory()) - before < 15e6, kept.length, compiled !== undefined];
  };
  expect(inSmallHeap(work, ANY_CHILDREN)).toEqual([true, 20, true]);
});

it("takes memory in proportion to a schema whose groups double", () => {
  const group = (at, body) => `<xs:group name="g${at}">${seq(body)}</xs:group>`;
  const source = schema(
    `<xs:element name="h"/>${list(200, (at) => `<xs:element name="e${at}" substitutionGroup="h"/>`)}` +
      group(0, '<xs:element ref="h"/>') +
      list(18, (at) => group(at + 1, `<xs:group ref="g${at}"/>`.repeat(2))) +
      root('<xs:group ref="g18"/>'),
  );
  const work = async ({ compileSchema, parseXml, memory }, source) => {
    const before = await memory();
    const compiled = compileSchema(source);
    const { length } = compiled.problems(parseXml("<r><e1/><e2/></r>"));
    return [(await memory()) - before < 5e6, length, compiled !== undefined];
  };
  expect(inSmallHeap(work, source)).toEqual([true, 1, true]);
});

it("checks a list of 30 MB", () => {
  const source = schema(
    '<xs:element name="r"><xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType></xs:element>',
  );
  const work = ({ compileSchema, parseXml }, source) =>
    compileSchema(source).problems(parseXml(`<r>${"12 ".repeat(1e7)}x</r>`)).length;
  expect(inSmallHeap(work, source)).toBe(1);
});

it("checks sparse rows in time that follows the document, not the schema", () => {
  const sourceFor = (columns) =>
    schema(
      complex("row", seq(list(columns, (at) => el(`e${at}`, "xs:string", OPTIONAL)))) +
        root(seq(el("row", "row", MANY))),
    );
  const work = ({ compileSchema, parseXml, list, growth }, sources) =>
    growth((columns) => {
      const compiled = compileSchema(sources[columns]);
      const filled = (row, at) => (Math.sin(row * columns + at) * 1e6) % 10 > 8;
      const rows = list(
        50,
        (row) => `<row>${list(columns, (at) => (filled(row, at) ? `<e${at}/>` : ""))}</row>`,
      );
      const buffer = parseXml(`<r>${rows}</r>`);
      return () => compiled.check(buffer);
    }, 250);
  expect(inSmallHeap(work, { 250: sourceFor(250), 1000: sourceFor(1000) })).toBeLessThan(LINEAR);
});
