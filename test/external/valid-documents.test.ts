import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { toXml, XmlError } from "xml-stream-buffer";
import { invalidDocument, validDocument, validValue } from "xml-stream-buffer/testing";
import { readSchema } from "xml-stream-buffer/xsd";
import { DeclaredField } from "../../src/bind/fields.js";
import { generateBindings } from "../../src/xsd/generate/generate.js";
import { setOfFiles } from "../../src/xsd/model/files.js";
import { evaluated } from "../xsd/modules.js";
import {
  askJdk,
  bytesIn,
  compileGroup,
  JAVA,
  realDocuments,
  VERDICTS,
  w3cGroups,
} from "./schema-support.js";
import { data, describeWith, program, temporaryFolder } from "./support.js";

const XMLLINT = program("xmllint");
const seed = Number(process.env.XSB_SEED ?? 1);
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed, numRuns });

/** A job for the JDK, with `count` valid documents and then as many invalid ones. */
function jobFor(schemas, schema, count) {
  const valid = sample(validDocument(schema), count).map((document) => ({
    document,
    reason: "valid",
  }));
  const cases = [...valid, ...sample(invalidDocument(schema), count)];
  return { schemas, cases, documents: cases.map(({ document }) => toXml(document)) };
}

/** For each job, the documents on which the JDK differs. */
function disputed(jobs) {
  return askJdk(jobs).map(({ documents: verdicts }, job) =>
    verdicts.flatMap((verdict, at) => {
      const { reason } = jobs[job].cases[at];
      return (verdict === "valid") === (reason === "valid")
        ? []
        : `${reason}, but ${verdict}: ${jobs[job].documents[at].slice(0, 300)}`;
    }),
  );
}

describeWith("documents from real schemas", [data("schemas/sources.json"), JAVA, XMLLINT], () => {
  const folder = temporaryFolder();
  const paths = [...new Set(realDocuments().map(({ schema }) => schema))];

  it("are judged by the JDK and xmllint as they are meant", () => {
    const jobs = paths.map((path) => jobFor([path], readSchema(path), 150));
    expect(disputed(jobs).flat()).toEqual([]);
    for (const { schemas, documents } of jobs) {
      const files = documents
        .slice(0, 150)
        .map((text, at) => (writeFileSync(join(folder, `${at}.xml`), text), `${at}.xml`));
      const { stderr } = spawnSync(
        XMLLINT,
        ["--nonet", "--noout", "--schema", ...schemas, ...files],
        { cwd: folder, encoding: "utf8" },
      );
      expect(stderr.split("\n").filter((line) => /validity error/.test(line))).toEqual([]);
      expect(stderr.match(/ validates$/gm)).toHaveLength(150);
    }
  });

  it("are small, and between them reach widely", () => {
    const invoices = sample(
      validDocument(readSchema(paths.find((path) => path.includes("UBL-Invoice")))),
      300,
    );
    const names = invoices.map((invoice) =>
      [...invoice.events()]
        .filter(({ type }) => type === "startElement")
        .map(({ name }) => name.localName),
    );
    expect(Math.max(...names.map(({ length }) => length))).toBeLessThan(250);
    expect(new Set(names.flat()).size).toBeGreaterThan(500);
  });

  it.each(paths)("give values that the bindings for %s read back", (path) => {
    const exports = evaluated(generateBindings(setOfFiles([path], new Map()), []));
    const bindings = Object.values(exports).filter(
      (each) => each["~standard"] !== undefined && !DeclaredField.partOf(each).traits?.abstract,
    );
    for (const binding of bindings.filter((_, at) => at % Math.ceil(bindings.length / 12) === 0)) {
      for (const value of sample(validValue(binding), 15)) {
        expect(binding.decode(binding.encode(value))).toEqual(value);
      }
    }
  });
});

describeWith("documents from the W3C suite's schemas", [VERDICTS, JAVA], () => {
  const folder = temporaryFolder();

  it("are judged by the JDK as they are meant, for 99 schemas in 100", { timeout: 600_000 }, () => {
    const groups = w3cGroups().filter(
      ({ valid, instances = {} }) => valid && Object.values(instances).includes(true),
    );
    const failures = [];
    const jobs = groups.flatMap((group, number) => {
      const pathOf = (name) => join(folder, String(number), name);
      for (const name of Object.keys(group.files).filter((each) => !(each in group.instances))) {
        mkdirSync(dirname(pathOf(name)), { recursive: true });
        writeFileSync(pathOf(name), bytesIn(group, name));
      }
      try {
        return { id: group.id, ...jobFor(group.schemas.map(pathOf), compileGroup(group), 8) };
      } catch (error) {
        if (!(error instanceof XmlError)) throw error;
        failures.push(`${group.id}: ${error.reason}`);
        return [];
      }
    });
    for (const [at, [first]] of disputed(jobs).entries()) {
      if (first !== undefined) failures.push(`${jobs[at].id}: ${first}`);
    }
    expect(failures.length, failures.join("\n")).toBeLessThan(groups.length / 100);
  });
});
