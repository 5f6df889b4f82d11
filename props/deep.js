// Runs the laws on fresh seeds: npm run props:deep -- [minutes] [part of a file's name]
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";

const RUNS = 1000;
const minutes = Number(process.argv[2] ?? 5);
const filter = process.argv[3] ?? "";
if (!(minutes > 0) || !/^[\w./-]*$/.test(filter)) {
  console.error("Usage: npm run props:deep -- [minutes] [part of a file's name]");
  process.exit(2);
}

const command = `npx vitest run --project props ${filter}`.trim();
const start = Date.now();
const elapsed = () => (Date.now() - start) / 60_000;
let rounds = 0;
while (elapsed() < minutes) {
  const seed = randomInt(2 ** 31);
  const env = { ...process.env, XSB_SEED: seed, XSB_RUNS: RUNS };
  const { status } = spawnSync(`${command} --reporter dot`, {
    env,
    shell: true,
    stdio: "inherit",
  });
  if (status !== 0) {
    console.error(`\nTo replay: XSB_SEED=${seed} XSB_RUNS=${RUNS} ${command}`);
    process.exit(1);
  }
  rounds++;
}
console.log(`Clean: ${rounds} rounds of ${RUNS} runs a law, in ${elapsed().toFixed(1)} minutes.`);
