// Each subscriber gets what XPath gives, whatever the other paths are and however a stream is cut.
import fc from "fast-check";
import { expect } from "vitest";
import { pack, parseXml, toCanonicalXml, unpack } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { chunked } from "xml-stream-buffer/testing";
import { xpath } from "xml-stream-buffer/xpath";
import { withFragmentWords } from "../test/support.js";
import { fragmentWords, law, outcomeOf } from "./support.js";

const draws = fc.noShrink(fc.gen());
const OPTIONS = { namespaces: { n: "urn:n" }, functions: { twice: (value) => 2 * value } };
const pick = (...weighted) =>
  fc.oneof(...weighted.map(([weight, ...all]) => ({ weight, arbitrary: fc.constantFrom(...all) })));

const { tree } = fc.letrec((tie) => ({
  tree: fc
    .tuple(
      pick([3, "a", "b"], [1, "c", "p:a"]),
      pick(
        [2, "", ' k="1"', ' k="2"'],
        [1, ' k="1" j="x"', ' xml:lang="fi"', ' xmlns="urn:n"', ' xmlns:p="urn:o"'],
      ),
      fc.array(
        fc.oneof(
          { maxDepth: 4 },
          fc.constantFrom("1", "x", "<!--c-->", "<b>1</b>", "<a/>"),
          tie("tree"),
          tie("tree"),
        ),
        { maxLength: 4 },
      ),
    )
    .map(([name, attributes, content]) => `<${name}${attributes}>${content.join("")}</${name}>`),
}));
let serial = 0;
/** Each element has a number, so that no two look alike. */
const document = fc
  .array(tree, { minLength: 1, maxLength: 3 })
  .map((trees) =>
    `<a xmlns:p="urn:n" k="1">${trees.join("")}</a>`.replace(
      /<[\w:]+/g,
      (tag) => `${tag} id="${serial++}"`,
    ),
  );

const predicate = pick(
  [12, ""],
  [
    4,
    "[@k = '1']",
    "['2' = @k]",
    "[@j]",
    "[1]",
    "[2]",
    "[position() > 1]",
    "[@k = 1]",
    "[not(@k)]",
    "[@k = '1' and @j = 'x']",
  ],
  [
    3,
    "[b = '1']",
    "[. = '1']",
    "[* = '1']",
    "[b]",
    "[.//a]",
    "[string-length() > 1]",
    "[b[last()] = '1']",
    "[b/../a]",
  ],
  [
    1,
    "[last()]",
    "[../@k = '1']",
    "[lang('fi')]",
    "[/a/b]",
    "[twice(1)]",
    "[name() = 'p:a']",
    "[self::b]",
    "[namespace::p = 'urn:o']",
  ],
);
const step = fc
  .tuple(
    pick([2, "/"], [1, "//"]),
    pick(
      [20, ""],
      [2, "descendant::", "self::", "descendant-or-self::"],
      [1, "parent::", "following-sibling::", "ancestor::"],
    ),
    pick([6, "a", "b", "*"], [2, "c", "n:a", "n:*", "*:a"], [1, "node()"]),
    predicate,
    predicate,
  )
  .map((parts) => parts.join(""));
const location = fc
  .tuple(pick([5, ""], [1, "."]), fc.array(step, { minLength: 1, maxLength: 3 }))
  .map(([start, steps]) => start + steps.join(""));
const path = fc.oneof(
  { weight: 6, arbitrary: location },
  fc.tuple(location, location).map((both) => both.join(" | ")),
  location.map((one) => `(${one})[2]`),
);
const paths = fc.array(path, { minLength: 10, maxLength: 30 });

const described = (element) =>
  toCanonicalXml(unpack(pack(element)), { inheritXmlAttributes: true, comments: true });

/** `deliver` is given a router with all the paths, some of which have been added and removed again. */
async function expectXPathResults(all, message, deliver) {
  const router = new Router(OPTIONS);
  const heard = all.map(() => []);
  const leaving = all.map((each) => router.on(each, () => expect.fail("It has left")));
  all.forEach((each, at) => router.on(each, (element) => void heard[at].push(described(element))));
  for (const off of leaving) off();
  const outcome = await deliver(router).catch((error) => error);
  const failing = [];
  for (const [at, each] of all.entries()) {
    const { value } = await outcomeOf(() => xpath(each, OPTIONS).elements(message).map(described));
    if (value === undefined) failing.push(each);
    else expect(heard[at], each).toEqual(value);
  }
  if (failing.length === 0) expect(outcome).toBe(heard.flat().length);
  else expect(outcome.errors.map(({ path }) => path).sort()).toEqual(failing.sort());
}

law(
  "on a document, a mark or a forest",
  [document, paths, fragmentWords, fc.nat(2)],
  (text, all, words, kind) => {
    const whole = withFragmentWords(words, () => parseXml(text));
    const message = [whole, whole.child(), whole.content()][kind];
    return expectXPathResults(all, message, (router) => router.deliver(message));
  },
);

async function suitsStreams(each) {
  const router = new Router(OPTIONS);
  router.on(each, () => undefined);
  const { error } = await outcomeOf(() =>
    router.deliver("<z/>").catch((error) => {
      if (!(error instanceof AggregateError)) throw error;
    }),
  );
  return error === undefined;
}

law(
  "on a stream, for any chunks",
  [draws, document, paths, fc.boolean()],
  async (draw, one, all, fragment) => {
    const text = fragment ? `${one}x<b id="last"/>` : one;
    const fits = await Promise.all(all.map(suitsStreams));
    const chunks = draw(() => chunked(text));
    await expectXPathResults(
      all.filter((_, at) => fits[at]),
      parseXml(text, { fragment }),
      (router) => router.deliver(chunks, { fragment }),
    );
  },
);
