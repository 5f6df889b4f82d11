import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { workspace } from "../cli/support.js";
import { errorOf } from "../support.js";
import { losses } from "../xsd/losses.js";
import { bindingFor, complaintsAbout, encodedAgain, evaluated } from "../xsd/modules.js";
import { data, describeWith, json, program } from "./support.js";

/** The cases of the W3C suite that are refused, and what is said of each. */
const REFUSED: Record<string, RegExp> = {
  "SimpleType_w3c/stE093": /fixed list or union of QNames/,
  "SimpleType_w3c/stE094": /fixed list or union of QNames/,
};

const SOAP = "http://schemas.xmlsoap.org/soap/envelope/";
const [XMLLINT, XARGS] = ["xmllint", "xargs"].map(program);

describeWith("bindings from schemas", [data("schemas/sources.json"), XMLLINT, XARGS], () => {
  const { file, xsb } = workspace();
  /** By the schemas that they were made from. */
  const modules = new Map();
  /** Each schema, with a document that was encoded for it. */
  const written: [string, string][] = [];

  async function moduleOf(...schemas) {
    const key = schemas.join(" ");
    if (!modules.has(key)) {
      const { out, errors } = await xsb(["bindings", ...schemas]);
      expect(errors).toBe("");
      modules.set(key, { text: out, exports: evaluated(out) });
    }
    return modules.get(key).exports;
  }

  function rewritten(exports, element) {
    const binding = bindingFor(exports, element);
    expect(binding, `a binding for ${element.name.qualifiedName}`).toBeDefined();
    return toXml(encodedAgain(binding, element));
  }

  function expectRoundTrip(exports, element, schema, schemaText) {
    const text = rewritten(exports, element);
    expect(losses(element, parseXml(text), schemaText).join("\n")).toBe("");
    const name = `${expect.getState().currentTestName} ${written.length}`.replace(/\W+/g, "-");
    written.push([schema, file(`written/${name}.xml`, text)]);
  }

  describe("real schemas", () => {
    const documents = json("schemas/sources.json").flatMap(({ set, instances }) =>
      instances.map((instance) => ({ set, ...instance })),
    );

    it("has 29 documents", () => expect(documents).toHaveLength(29));

    it.each(documents)("$set/$file", async ({ set, file: instance, schema }) => {
      const folder = data("schemas", set);
      const schemaText = readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((name) => name.endsWith(".xsd"))
        .map((name) => readFileSync(join(folder, name), "utf8"))
        .join("");
      const document = parseXml(readFileSync(join(folder, instance)));
      const path = join(folder, schema);
      const isService = set === "soap-services";
      const exports = await (isService
        ? moduleOf(join(dirname(path), "soap.wsdl"), join(folder, "soap-envelope.xsd"))
        : moduleOf(path));
      expectRoundTrip(exports, document, path, schemaText);
      // An envelope holds its message as a wildcard, so that is decoded on its own too.
      for (const message of isService ? document.find("Body", SOAP).children() : []) {
        expectRoundTrip(exports, message, path, schemaText);
      }
    });
  });

  describe("the W3C suite", () => {
    const cases = json("schemas/w3c-valid.json");

    it("refuses no more than 3% of its 703 cases", () => {
      expect(cases).toHaveLength(703);
      expect(cases.filter(({ id }) => id in REFUSED)).toHaveLength(Object.keys(REFUSED).length);
      expect(Object.keys(REFUSED).length).toBeLessThanOrEqual(0.03 * cases.length);
    });

    it.each(cases.map((each) => [each.id, each]))("%s", async (id, { schema, instance, files }) => {
      const bytesOf = (name) => Buffer.from(files[name], "base64");
      for (const name of Object.keys(files)) file(join(id, name), bytesOf(name));
      const path = file(join(id, schema));
      const document = parseXml(bytesOf(instance));
      const schemaText = Object.keys(files)
        .filter((name) => name !== instance)
        .map((name) => toXml(parseXml(bytesOf(name))))
        .join("");
      if (!(id in REFUSED)) {
        return expectRoundTrip(await moduleOf(path), document, path, schemaText);
      }
      const { errors } = await xsb(["bindings", path]);
      const exports = errors === "" ? await moduleOf(path) : undefined;
      if (exports === undefined) expect(errors).toMatch(/:\d+:\d+: /);
      expect(errors || errorOf(() => rewritten(exports, document)).message).toMatch(REFUSED[id]);
    });
  });

  it("writes only what xmllint finds valid", () => {
    // A small process starts others far faster than this one can.
    const { status, stderr } = spawnSync(
      XARGS,
      ["-0", "-n2", XMLLINT, "--nonet", "--noout", "--schema"],
      { input: written.flat().join("\0"), encoding: "utf8" },
    );
    const lines = stderr.split("\n");
    expect(lines.filter((line) => /validity error|fail/.test(line))).toEqual([]);
    expect(lines.filter((line) => line.endsWith(" validates"))).toHaveLength(written.length);
    expect(status).toBe(0);
  });

  it("compiles every module under strict", () => {
    const keys = [...modules.keys()];
    const complaints = complaintsAbout(Array.from(modules.values(), ({ text }) => text));
    expect(keys).not.toEqual([]);
    expect(complaints.flatMap((list, at) => list.map((each) => `${keys[at]}: ${each}`))).toEqual(
      [],
    );
  });
});
