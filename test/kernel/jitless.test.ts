/** @module-tag slow */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

const PROGRAM = `
  import { parseXml, parseXmlStream, splitXml, toXml } from "xml-stream-buffer";
  import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
  const xml = "<r>" + '<a k="é">名</a>\\n'.repeat(3000) + "</r>";
  const buffers = [parseXml(xml), await parseXmlStream([xml]), parseFastInfoset(toFastInfoset(parseXml(xml)))];
  let pieces = 0;
  for await (const piece of splitXml([xml])) pieces += piece.treeCount;
  console.log(typeof WebAssembly, buffers.every((buffer) => toXml(buffer) === xml), pieces);`;

it("works, and says nothing, under node --jitless", () => {
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--jitless", "--input-type=module", "--eval", PROGRAM],
    { cwd: fileURLToPath(new URL("../..", import.meta.url)), encoding: "utf8" },
  );
  // V8 itself warns that the flag turns WebAssembly off.
  expect(stderr.replace(/^Warning: disabling flag.*\n/, "")).toBe("");
  expect(stdout).toBe("undefined true 3000\n");
});
