/** @module-tag slow */
import { expect, it } from "vitest";
import { inSmallHeap, LINEAR } from "../store/small-heap.js";

it("decodes and encodes thousands of attribute fields in linear time", () => {
  const { ratio, count } = inSmallHeap(async ({ parseXml, binding, list, growth }) => {
    const { attribute, element, otherAttributes, xs } = binding;
    let count;
    const ratio = await growth((size) => {
      const fields = Array.from({ length: 2 * size }, (_, at) => [
        `a${at}`,
        attribute(`a${at}`, xs.int).default(0),
      ]);
      const R = element("r", { ...Object.fromEntries(fields), others: otherAttributes() });
      const source = parseXml(`<r${list(size, (at) => ` a${2 * at}="1" other${at}="x"`)}/>`);
      return () => (count = R.encode(R.decode(source)).attributes.length);
    }, 1000);
    return { ratio, count };
  });
  expect(count).toBe(2000);
  expect(ratio).toBeLessThan(LINEAR);
});
