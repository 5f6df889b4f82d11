import { Bench } from "tinybench";

export const settings = { rounds: 9, milliseconds: 15 };

const WARM_UP_ROUNDS = 2;

/** Results go here, so that no work can be optimised away. */
export const sink = { kept: undefined };

/** Repeats a job until one call takes about 0.2 ms, which hides the cost of reading the clock. */
function batched(job) {
  let calls = 0;
  const start = performance.now();
  for (; performance.now() - start < settings.milliseconds; calls++) sink.kept = job();
  const size = Math.ceil((0.2 * calls) / (performance.now() - start));
  const run = () => {
    for (let call = 0; call < size; call++) sink.kept = job();
  };
  return { size, run };
}

/**
 * Milliseconds for one call of each job. The jobs take turns, round after round, so that they meet
 * the same machine. A round gives a mean, collections included; the result is the median round.
 */
export function time(jobs) {
  const batches = Object.entries(jobs).map(([name, job]) => ({ name, means: [], ...batched(job) }));
  for (let round = 0; round < settings.rounds; round++) {
    const bench = new Bench({
      time: settings.milliseconds,
      iterations: 2,
      warmup: false,
      throws: true,
    });
    for (const { name, run } of batches) bench.add(name, run, { async: false });
    bench.runSync();
    for (const { name, size, means } of batches) {
      means.push(bench.getTask(name).result.latency.mean / size);
    }
  }
  return Object.fromEntries(batches.map(({ name, means }) => [name, median(means)]));
}

/** The same for jobs that may return a promise, which tinybench cannot batch like the others. */
export async function timeAsync(jobs) {
  const means = Object.keys(jobs).map(() => []);
  for (let round = 0; round < WARM_UP_ROUNDS + settings.rounds; round++) {
    for (const [at, job] of Object.values(jobs).entries()) {
      let calls = 0;
      const start = performance.now();
      for (; performance.now() - start < settings.milliseconds; calls++) {
        sink.kept = job();
        if (sink.kept instanceof Promise) sink.kept = await sink.kept;
      }
      if (round >= WARM_UP_ROUNDS) means[at].push((performance.now() - start) / calls);
    }
  }
  return Object.fromEntries(Object.keys(jobs).map((name, at) => [name, median(means[at])]));
}

export function warmUp(jobs, milliseconds) {
  for (const job of Object.values(jobs)) {
    for (const start = performance.now(); performance.now() - start < milliseconds;) {
      sink.kept = job();
    }
  }
}

/** Reading a character makes V8 join a string that is still in parts. */
export const flattened = (text) => text.charCodeAt(text.length >> 1);

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Heap and array buffers, after collection. */
export function memoryInUse() {
  sink.kept = undefined;
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes that one result of `make` keeps alive, over many of them. */
export function retained(make, copies) {
  for (let call = 0; call < Math.min(copies, 200); call++) sink.kept = make();
  const kept = new Array(copies).fill(undefined);
  const before = memoryInUse();
  for (let index = 0; index < copies; index++) kept[index] = make();
  const bytes = memoryInUse() - before;
  return bytes / kept.length;
}
