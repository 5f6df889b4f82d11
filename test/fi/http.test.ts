import { expect, it } from "vitest";
import { FAST_INFOSET_TYPE as FI, negotiateResponseType } from "xml-stream-buffer/fi";

it.each([
  [`${FI};q=0.5, text/xml;charset=utf-16;q=0.1, text/xml`, "text/xml", false],
  [`${FI};q=0.5, text/xml, text/xml;charset=utf-16;q=0.1`, "text/xml", false],
  [`${FI};q=0.5, text/xml;charset=utf-16;q=0.1, text/xml`, "text/xml; charset=UTF-16", true],
  [`${FI};q=0.5, text/xml, text/xml;charset="UTF-8";q=0.1`, "text/xml", true],
  [`${FI};q=0.5, text/xml;level=1;q=0.1, */*`, "text/xml", false],
  [`${FI};q=0.5, text/*;q=0.1, */*`, "text/xml", true],
  [`${FI};version=2, text/xml;q=0.1`, "text/xml", false],
  [`text/html;note="a, ${FI}", text/xml;q=0.1`, "text/xml", false],
  [`${FI} ; Q=0`, "text/xml", false],
])("weighs %s by the most specific range that fits %s", (accept, xmlType, isBinary) => {
  expect(negotiateResponseType(accept, xmlType)).toBe(isBinary ? FI : xmlType);
});
