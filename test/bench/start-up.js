import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median } from "./measure.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const ROUNDS = 15;

const PARSERS = {
  "xml-stream-buffer": "library.parseXml(text)",
  saxes: "new library.SaxesParser({ xmlns: true }).write(text).close()",
};
const LOADERS = {
  import: { type: "module", call: "await import" },
  require: { type: "commonjs", call: "require" },
};

/** Milliseconds to load, to parse, for both, and for the whole process. */
function runOnce(name, { type, call }, input) {
  const code = `
    const text = process.getBuiltinModule("node:fs").readFileSync(0, "utf8");
    const start = performance.now();
    const library = ${call}("${name}");
    const loaded = performance.now();
    ${PARSERS[name]};
    const end = performance.now();
    console.log(JSON.stringify([loaded - start, end - loaded, end - start]));`;
  const flags = [`--input-type=${type}`, "--eval", code];
  const start = performance.now();
  const printed = execFileSync(process.execPath, flags, { cwd: ROOT, input });
  return [...JSON.parse(printed), performance.now() - start];
}

/** Rows of: who, and the median of each figure of `runOnce`. The contenders take turns. */
export function measureStartUp({ bytes }) {
  const contenders = Object.keys(LOADERS).flatMap((way) =>
    Object.keys(PARSERS).map((name) => ({ name, way, runs: [] })),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, way, runs } of contenders) runs.push(runOnce(name, LOADERS[way], bytes));
  }
  return contenders.map(({ name, way, runs }) => [
    `${name}, by \`${way}\``,
    ...runs[0].map((_, column) => median(runs.map((run) => run[column]))),
  ]);
}
