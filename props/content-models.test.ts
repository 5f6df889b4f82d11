import fc from "fast-check";
import { expect } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { restricted, xs } from "xml-stream-buffer/bind";
import { dtd } from "xml-stream-buffer/dtd";
import { law } from "./support.js";

// Names are single letters, so a model without its commas is a regular expression over them.
const NAMES = ["a", "b", "c"];
const DECLARATIONS = NAMES.map((name) => `<!ELEMENT ${name} EMPTY>`).join("");
const letter = fc.constantFrom(...NAMES);
const sign = fc.constantFrom("", "", "?", "*", "+");
const leaf = fc.record({ name: letter, sign });
const groupOf = (part) =>
  fc.record({
    parts: fc.array(part, { minLength: 1, maxLength: 3 }),
    separator: fc.constantFrom(",", "|"),
    sign,
  });
const model = groupOf(fc.oneof(leaf, groupOf(fc.oneof(leaf, groupOf(leaf)))));

const specOf = ({ name, parts, separator, sign }) =>
  (name ?? `(${parts.map(specOf).join(separator)})`) + sign;
const patternOf = (part) => new RegExp(`^${specOf(part).replaceAll(",", "")}$`);

/** Children that the model allows. */
function childrenOf({ name, parts, separator, sign }) {
  let once = fc.constant(name);
  if (separator === "|") once = fc.oneof(...parts.map(childrenOf));
  if (separator === ",") once = fc.tuple(...parts.map(childrenOf)).map((all) => all.join(""));
  const minLength = sign === "" || sign === "+" ? 1 : 0;
  const maxLength = sign === "" || sign === "?" ? 1 : 2;
  return fc.array(once, { minLength, maxLength }).map((all) => all.join(""));
}

/** Allowed children, near misses and any at all. They are few, as the expression backtracks. */
function attemptsAt(part) {
  const allowed = childrenOf(part).map((word) => word.slice(0, 7));
  const changed = fc
    .tuple(allowed, fc.nat(6), fc.constantFrom("", ...NAMES), fc.nat(1))
    .map(([word, at, added, removed]) => word.slice(0, at) + added + word.slice(at + removed));
  const any = fc.string({ unit: letter, maxLength: 5 });
  return fc.array(fc.oneof(allowed, changed, any), { minLength: 10, maxLength: 20 });
}

const trial = model.chain((part) => fc.tuple(fc.constant(part), attemptsAt(part)));
const elementOf = (word) => `<m>${word.replace(/./g, "<$&/>")}</m>`;

law("a content model allows the children that its regular expression does", [trial], (given) => {
  const [part, words] = given;
  let count = 0;
  const text = `${DECLARATIONS}<!ELEMENT m ${specOf(part)}>`;
  const validate = dtd({ text, onInvalid: () => count++ });
  for (const word of words) {
    count = 0;
    validate.check(parseXml(elementOf(word), { validate }));
    expect(count, `${specOf(part)} and "${word}"`).toBe(patternOf(part).test(word) ? 0 : 2);
  }
});

law("a document's own model finds just the elements that differ from it", [trial], (given) => {
  const [part, words] = given;
  const spaced = specOf(part).replace(/[(,|]/g, "$&\t").replace(/[),|]/g, " $&");
  const doctype = `<!DOCTYPE r [<!ELEMENT r (m*)>${DECLARATIONS}<!ELEMENT m ${spaced}>]>`;
  const lines = [];
  parseXml(`${doctype}<r>\n${words.map(elementOf).join("\n")}</r>`, {
    validate: dtd({ onInvalid: ({ line }) => lines.push(line) }),
  });
  expect(lines).toEqual(words.flatMap((word, at) => (patternOf(part).test(word) ? [] : at + 2)));
});

const count = fc
  .tuple(fc.nat(3), fc.constantFrom(0, 1, 2, Infinity))
  .map(([min, more]) => `{${min},${more === Infinity ? "" : min + more}}`);
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.oneof(
    { maxDepth: 4 },
    letter,
    fc.tuple(tie("pattern"), count).map(([part, times]) => `(${part})${times}`),
    fc
      .tuple(fc.array(tie("pattern"), { maxLength: 3 }), fc.constantFrom("", "|"))
      .map(([parts, sign]) => `(${parts.join(sign)})`),
  ),
}));
const words = fc.array(fc.string({ unit: fc.constantFrom("a", "a", "b"), maxLength: 8 }), {
  minLength: 40,
  maxLength: 40,
});

law(
  "a pattern with counts matches what its regular expression does",
  [pattern, words],
  (source, texts) => {
    const type = restricted(xs.string, { pattern: source });
    const expected = new RegExp(`^${source}$`);
    expect(texts.filter((text) => type.decode(text) !== undefined)).toEqual(
      texts.filter((text) => expected.test(text)),
    );
  },
);
