// Runs the laws on fresh seeds: npm run props:deep -- [minutes]
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";

const RUNS = 1000;
const minutes = Number(process.argv[2] ?? 5);
if (!(minutes > 0)) {
  console.error("Usage: npm run props:deep -- [minutes]");
  process.exit(2);
}

const start = Date.now();
const elapsed = () => (Date.now() - start) / 60_000;
let rounds = 0;
while (elapsed() < minutes) {
  const seed = randomInt(2 ** 31);
  const env = { ...process.env, XSB_SEED: seed, XSB_RUNS: RUNS };
  const { status } = spawnSync("npx vitest run --project props --reporter dot", {
    env,
    shell: true,
    stdio: "inherit",
  });
  if (status !== 0) {
    console.error(`\nTo replay: XSB_SEED=${seed} XSB_RUNS=${RUNS} npx vitest run --project props`);
    process.exit(1);
  }
  rounds++;
}
console.log(`Clean: ${rounds} rounds of ${RUNS} runs a law, in ${elapsed().toFixed(1)} minutes.`);
