import { parseXml, XmlBuilder } from "xml-stream-buffer";
import { ALL_TYPED, withFragmentWords } from "../support.js";

const DOCUMENT = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE r SYSTEM "r.dtd" [<!NOTATION n SYSTEM "n"><!ATTLIST p:a d NMTOKEN "x">]><?t d?>
<r xmlns="u" xmlns:p="v">
  <p:a k="same" p:k="same">same<![CDATA[é]]></p:a><!--名😀-->&e;<b xmlns:q="w"/>
</r>`;

function typed() {
  const builder = new XmlBuilder({ version: "1.1" }).start("t", { k: ALL_TYPED[3] }).text("\x01");
  for (const value of ALL_TYPED) builder.typedValue(value);
  builder.typedValue({ type: "double", value: Float64Array.of(1.5), spelling: "java" });
  builder.typedValue({ type: "custom", uri: "urn:c", value: Uint8Array.of(9), text: "nine" });
  return builder.end().finish();
}

/**
 * What each file in test/fixtures/snapshots holds. The files never change; new ones may be added.
 */
export const SAMPLES = {
  document: () => parseXml(DOCUMENT, { systemId: "sample.xml", locations: true }),
  fragmented: () => withFragmentWords(4, () => parseXml(DOCUMENT)),
  mark: () => parseXml(DOCUMENT).find("a"),
  forest: () => parseXml("x<a/><b/>", { fragment: true, namespaces: { p: "u" } }),
  empty: () => parseXml("", { fragment: true }),
  typed,
  long: () => parseXml(`<a>${"x".repeat(17_000)}</a>`),
  "wide-words": () =>
    parseXml(`<a${Array.from({ length: 2100 }, (_, at) => ` k${at}=""`).join("")}/>`),
};
