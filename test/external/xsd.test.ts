import { readFileSync } from "node:fs";
import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import fc from "fast-check";
import { expect, it } from "vitest";
import {
  parseXml,
  parseXmlStream,
  splitXml,
  toXmlStream,
  transformXml,
  XmlError,
} from "xml-stream-buffer";
import { readSchema } from "xml-stream-buffer/xsd";
import { recipe } from "../examples.js";
import { collect } from "../support.js";
import {
  askJdk,
  bytesIn,
  compileGroup,
  JAVA,
  realDocuments,
  VERDICTS,
  w3cGroups,
} from "./schema-support.js";
import { data, describeWith } from "./support.js";

/** The cases of the W3C suite that get the wrong verdict, and why. */
const FAILING = {
  "Particles_w3c/particlesZ001":
    "It restricts a repeated choice by a repeated element, which §3.9.6 (RecurseAsIfGroup) does not allow",
};

function refusalOf(work) {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof XmlError) return error;
    throw error;
  }
}

describeWith("the W3C suite for XML Schema", [VERDICTS], () => {
  it("gets its verdicts, but for the cases that are listed", () => {
    const counts = { good: [0, 0], bad: [0, 0], documents: [0, 0] };
    const failing = new Set();
    for (const group of w3cGroups()) {
      const note = (kind, isRight) => {
        counts[kind][0] += Number(isRight);
        counts[kind][1]++;
        if (!isRight) failing.add(group.id);
      };
      let schema;
      const refusal = refusalOf(() => (schema = compileGroup(group)));
      note(group.valid ? "good" : "bad", group.valid === (refusal === undefined));
      for (const [path, isValid] of Object.entries(group.instances ?? {})) {
        const problem =
          schema && refusalOf(() => parseXml(bytesIn(group, path), { validate: schema }));
        note("documents", schema !== undefined && isValid === (problem === undefined));
      }
    }
    expect([...failing]).toEqual(Object.keys(FAILING));
    expect(counts).toEqual({ good: [6628, 6629], bad: [2640, 2640], documents: [9348, 9348] });
  });
});

const SLIPS_IN_EACH = 200;
const SPOILED = [
  "",
  " ",
  "x",
  "-1",
  "1.5",
  "a b",
  "99999999999999999999",
  "2026-02-30",
  "true ",
  "é:é",
  "%",
  "AA=",
  "0",
];

/** Each spoils an element, with the help of a number. */
const SLIPS = {
  drop: (element) => element.parentNode.removeChild(element),
  double: (element) => element.parentNode.insertBefore(element.cloneNode(true), element),
  move(element, pick) {
    const { parentNode } = element;
    parentNode.removeChild(element);
    parentNode.insertBefore(
      element,
      parentNode.childNodes[pick % (parentNode.childNodes.length + 1)] ?? null,
    );
  },
  value(element, pick) {
    const leaf = [element, ...element.getElementsByTagName("*")].at(-1);
    leaf.textContent = SPOILED[pick % SPOILED.length];
  },
  attribute(element, pick) {
    const owner = [element, ...element.getElementsByTagName("*")].find(
      (each) => attributesOf(each).length > 0,
    );
    if (owner === undefined) return element.setAttribute("stray", "1");
    const { name } = attributesOf(owner)[pick % attributesOf(owner).length];
    return pick % 3 === 0
      ? owner.removeAttribute(name)
      : owner.setAttribute(name, SPOILED[pick % SPOILED.length]);
  },
};

const attributesOf = (element) =>
  [...element.attributes].filter(({ name }) => !name.startsWith("xmlns"));

function slipsIn(text, seed) {
  const choices = fc.tuple(
    fc.constantFrom(...Object.keys(SLIPS)),
    fc.noBias(fc.nat()),
    fc.noBias(fc.nat()),
  );
  return fc.sample(choices, { seed, numRuns: SLIPS_IN_EACH }).map(([kind, where, pick]) => {
    const { documentElement: root } = new DOMParser().parseFromString(text, "text/xml");
    const elements = [...root.getElementsByTagName("*")];
    if (elements.length === 0) SLIPS.value(root, pick);
    else SLIPS[kind](elements[where % elements.length], pick);
    return new XMLSerializer().serializeToString(root);
  });
}

describeWith("real schemas", [data("schemas/sources.json"), JAVA], () => {
  const compiled = new Map();
  const schemaAt = (path) => compiled.get(path) ?? compiled.set(path, readSchema(path)).get(path);

  it.each(realDocuments())("$name is valid, whole and split", async ({ path, schema }) => {
    const [validate, bytes] = [schemaAt(schema), readFileSync(path)];
    const document = parseXml(bytes, { validate });
    expect(validate.problems(document)).toEqual([]);
    let pieces = 0;
    for await (const piece of splitXml([bytes], { validate })) {
      pieces += Number(piece.kind === "element");
    }
    expect(pieces).toBe([...document.children()].length);
  });

  it("serve the invoice recipe", async () => {
    const invoices = realDocuments().filter(({ schema }) => schema.includes("UBL-Invoice"));
    const { read, write } = (await recipe("invoicesUnder"))(schemaAt(invoices[0].schema));
    for (const { path } of invoices) {
      const invoice = read(readFileSync(path));
      expect(read(write(invoice))).toEqual(invoice);
      const spoiled = readFileSync(path, "utf8").replace("<cbc:IssueDate", "<cbc:Unknown/>$&");
      expect(() => read(spoiled)).toThrow("At /Invoice/cbc:Unknown: Expected");
    }
  });

  it("judge thousands of slips as the JDK does, with one problem each", () => {
    const jobs = realDocuments().map(({ path, schema }, seed) => ({
      schemas: [schema],
      documents: slipsIn(new TextDecoder().decode(readFileSync(path)), seed),
    }));
    const verdicts = askJdk(jobs);
    const judged = jobs.flatMap(({ schemas, documents }, job) =>
      documents.map((text, at) => ({
        theirs: verdicts[job].documents[at],
        ours: schemaAt(schemas[0])
          .problems(parseXml(text))
          .map(({ reason }) => reason),
      })),
    );
    const refused = judged.filter(({ ours }) => ours.length > 0);
    expect(
      judged.filter(({ theirs, ours }) => (theirs === "valid") !== (ours.length === 0)),
    ).toEqual([]);
    expect(refused.length).toBeGreaterThan(2000);
    // An element that may be doubled can hold several IDs, each of which is then used twice.
    const isCascade = ({ ours }) =>
      ours.length > 1 && !ours.every((reason) => reason.includes("a new ID"));
    expect(refused.filter(isCascade)).toEqual([]);
  });
});

describeWith(
  "real documents, split at each name that they use",
  [data("schemas/sources.json")],
  () => {
    it.each(realDocuments())("$name", async ({ path, schema }) => {
      const [bytes, validate] = [readFileSync(path), readSchema(schema)];
      const whole = parseXml(bytes);
      const names = new Set();
      whole.replay({ startElement: ({ qualifiedName }) => void names.add(qualifiedName) });
      for (const select of names) {
        expect((await collect(splitXml(bytes, { select, validate }))).length).toBeGreaterThan(0);
        const copy = await parseXmlStream(
          toXmlStream(transformXml(bytes, { select, validate }, (record) => record)),
        );
        expect(copy.equals(whole), select).toBe(true);
      }
    });
  },
);
