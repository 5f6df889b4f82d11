// This checkout against a release. Of two copies in one process the first runs faster, so each has
// a process of its own, and they take turns.
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { geometricMean, median, settings } from "./measure.js";
import { headline } from "./publish.js";
import { table } from "./report.js";

const RELEASE = { version: "0.3.0", commit: "cdbc717" };
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The compiler's choices differ from one process to the next, so each side has several. */
const PROCESSES = 3;

function builtRelease() {
  const folder = join(ROOT, "node_modules/.cache", RELEASE.commit);
  if (existsSync(join(folder, "dist/cjs/package.json"))) return folder;
  mkdirSync(folder, { recursive: true });
  const input = execFileSync("git", ["archive", RELEASE.commit], { cwd: ROOT, maxBuffer: 1 << 28 });
  execFileSync("tar", ["x"], { cwd: folder, input });
  if (!existsSync(join(folder, "node_modules"))) {
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  }
  execFileSync(process.execPath, ["scripts/build.js"], { cwd: folder });
  return folder;
}

async function ask(child, message) {
  child.send(message);
  return (await once(child, "message"))[0];
}

/** For each job of a group, how many times as fast this checkout is. */
async function compare(group, folder, roots) {
  const times = new Map();
  for (let turn = 0; turn < PROCESSES; turn++) {
    const children = roots.map((root) =>
      fork(new URL("release-jobs.js", import.meta.url), [root, group, folder ?? ""]),
    );
    let names;
    for (const child of children) names = await ask(child, "warm up");
    for (const name of names) {
      const ratios = [];
      for (let round = 0; round < settings.rounds; round++) {
        const ours = await ask(children[0], name);
        ratios.push((await ask(children[1], name)) / ours);
      }
      times.set(name, [...(times.get(name) ?? []), median(ratios)]);
    }
    for (const child of children) child.disconnect();
  }
  return [...times].map(([name, ratios]) => [name, median(ratios)]);
}

export async function section(_, folder) {
  const { GROUPS } = await import("./release-jobs.js");
  const roots = [ROOT, builtRelease()];
  const wanted = new RegExp(process.env.XSB_JOBS ?? "");
  const rows = [];
  for (const group of Object.keys(GROUPS).filter((name) => wanted.test(name))) {
    const ratios = await compare(group, folder, roots);
    if (ratios.length === 0) continue;
    const mean = geometricMean(ratios.map(([, ratio]) => ratio));
    const [[slowest, least]] = ratios.toSorted((a, b) => a[1] - b[1]);
    headline("release", group, mean, `× ${RELEASE.version}`);
    rows.push([group, mean, `${least.toFixed(2)} (${slowest})`]);
    if (process.env.XSB_JOBS) {
      console.log(
        group,
        Object.fromEntries(ratios.map(([name, ratio]) => [name, +ratio.toFixed(2)])),
      );
    }
  }
  return table(["Work", `Times as fast as ${RELEASE.version}`, "At the least"], rows);
}
