import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { it } from "vitest";
import { toXmlBytes } from "xml-stream-buffer";
import { boundValue } from "../../props/bindings.js";
import { schemaFiles } from "../bind/support.js";
import { describeWith, program, run, temporaryFolder } from "./support.js";

describeWith("toSchema and xmllint", [program("xmllint")], () => {
  const cwd = temporaryFolder();

  it("xmllint accepts what generated bindings write, against their schemas", () => {
    const property = fc.property(fc.gen(), (draw) => {
      const { binding, value, options } = boundValue(draw);
      const files = {
        ...schemaFiles(binding),
        "a.xml": toXmlBytes(binding.encode(value, options)),
      };
      for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
      run("xmllint", ["--nonet", "--noout", "--schema", "schema1.xsd", "a.xml"], { cwd });
    });
    fc.assert(property, { seed: 2, numRuns: 150, endOnFailure: true });
  });
});
