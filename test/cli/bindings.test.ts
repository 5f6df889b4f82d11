import { readFileSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { evaluated } from "../xsd/modules.js";
import { el, inNamespace, restriction, schema, simple, wsdl } from "../xsd/support.js";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const TYPES = inNamespace("urn:o", simple("T", restriction("xs:int")));
const importing = (address) =>
  schema(
    `<xs:import namespace="urn:o" schemaLocation="${address}"/>\n${el("r", "o:T")}`,
    'xmlns:o="urn:o"',
  );

async function namesFrom(...args) {
  const { code, out, errors } = await xsb(["bindings", ...args]);
  expect({ code, errors }).toEqual({ code: 0, errors: "" });
  return Object.keys(evaluated(out)).sort();
}

describe("xsb bindings", () => {
  const two = file("two.xsd", schema(el("a") + el("b")));
  const types = file("common types/o.xsd", TYPES);

  it("says that it passes over assertions", async () => {
    const path = file(
      "assert.xsd",
      schema(
        '<xs:element name="r"><xs:complexType><xs:assert test="true()"/></xs:complexType></xs:element>',
      ),
    );
    const { code, out, errors } = await xsb(["bindings", path]);
    expect([code, Object.keys(evaluated(out)).sort()]).toEqual([0, ["RType", "r"]]);
    expect(errors).toMatch(/assert\.xsd: passed over 1 assertion /);
  });

  it("prints a module, or writes the same to a file", async () => {
    const { out } = await xsb(["bindings", two]);
    expect(out).toContain('from "xml-stream-buffer/bind";');
    expect(await xsb(["bindings", two, "-o", file("two.ts")])).toMatchObject(printed(""));
    expect(readFileSync(file("two.ts"), "utf8")).toBe(out);
  });

  it("makes one module of several schemas and WSDLs", async () => {
    const service = file("service.wsdl", wsdl(`<types>${schema(el("c"))}</types>`));
    expect(await namesFrom(two, service, two)).toEqual(["a", "b", "c"]);
  });

  it("keeps only the roots", async () => {
    expect(await namesFrom(two, "--root", "b")).toEqual(["b"]);
    expect(await namesFrom(two, "--root", "b", "--root", "{}a")).toEqual(["a", "b"]);
    expect(await xsb(["bindings", two, "--root", "c"])).toMatchObject(
      failed(/no global element named "c"/),
    );
  });

  it.each(["../common types/o.xsd", "../common%20types/o.xsd", "..\\common types\\o.xsd"])(
    "finds %s from the schema that names it",
    async (address) => {
      expect(await namesFrom(file("main/a.xsd", importing(address)))).toEqual(["T", "r"]);
    },
  );

  it("takes an empty address for none", async () => {
    expect(await namesFrom(file("empty.xsd", importing("")), types)).toEqual(["T", "r"]);
  });

  it("reads a file once, by whatever path", async () => {
    symlinkSync(file("common types"), file("link"), "junction");
    expect(await namesFrom(file("linked.xsd", importing("link/o.xsd")), types)).toEqual(["T", "r"]);
  });

  it.each(["urn:types:o?xsd=1", "missing.xsd"])(
    "needs --map for %s, by address or by namespace",
    async (address) => {
      const main = file("mapped.xsd", importing(address));
      const { code, errors } = await xsb(["bindings", main]);
      expect(code).toBe(1);
      expect(errors).toMatch(/mapped\.xsd:2:1: There is no type named \{urn:o\}T/);
      expect(errors).toContain(`--map "${address}=FILE"`);
      for (const key of [address, "urn:o"]) {
        expect(await namesFrom(main, "--map", `${key}=${types}`)).toEqual(["T", "r"]);
      }
    },
  );

  it("does not open a path that could lead to another machine", async () => {
    const main = file("share.xsd", importing(`/${types}`));
    expect(await xsb(["bindings", main])).toMatchObject(failed(/--map/));
  });

  it("leaves the output alone when it refuses", async () => {
    const output = file("kept.ts", "kept");
    const later = file("later.xsd", schema("\n<xs:override/>"));
    expect(await xsb(["bindings", later, "-o", output])).toMatchObject(
      failed(/later\.xsd:2:1: xs:override is no part of XML Schema 1\.0/),
    );
    expect(readFileSync(output, "utf8")).toBe("kept");
  });

  it("names a file that is missing, malformed or no schema", async () => {
    expect(await xsb(["bindings", file("gone.xsd")])).toMatchObject(failed(/gone\.xsd: /));
    expect(await xsb(["bindings", file("page.xsd", "<html/>")])).toMatchObject(
      failed(/page\.xsd:1.*no XML Schema/),
    );
    file("broken.xsd", "<a>\n</b>");
    expect(await xsb(["bindings", file("uses.xsd", importing("broken.xsd"))])).toMatchObject(
      failed(/broken\.xsd:2:/),
    );
  });

  it("explains misuse", async () => {
    expect(await xsb(["bindings"])).toMatchObject(misused(/one schema or more/));
    expect(await xsb(["bindings", two, "--map", "a"])).toMatchObject(misused(/--map/));
  });
});
