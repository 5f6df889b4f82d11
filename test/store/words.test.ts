import { expect, it } from "vitest";
import { pack, parseXml, toXml, unpack } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";

const repeated = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");

function expectKept(xml) {
  const buffer = parseXml(xml);
  for (const form of [buffer, unpack(pack(buffer)), parseFastInfoset(toFastInfoset(buffer))]) {
    expect(toXml(form) === xml).toBe(true);
  }
}

it.each([2045, 2046, 2047, 2048, 2049])("keeps a tag whose %i names near 16 bits", (count) => {
  expectKept(`<a${repeated(count, (at) => ` k${at}="${at}"`)}>t</a>`);
  expectKept(`<a${repeated(count, (at) => ` xmlns:p${at}="u"`)} k="v">t</a>`);
  const earlier = repeated(1000, (at) => `<e${at}>${at}</e${at}>`);
  expectKept(`<r>${earlier}<a${repeated(count - 1000, (at) => ` k${at}="v${at}"`)}/>t</r>`);
});

it.each([65_534, 65_535, 65_536, 65_537])("keeps a tag with %i characters of values", (length) => {
  for (const filler of ["x", "€"]) {
    const value = (at) => `${at}`.padEnd(at < 16 ? 4000 : length - 16 * 4000, filler);
    expectKept(`<a${repeated(17, (at) => ` k${at}="${value(at)}"`)}>t</a>`);
  }
});
