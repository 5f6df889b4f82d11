/** SHA-256 (FIPS 180-4), for the web, whose own answers only with a promise. */
import { Bytes } from "./bytes.js";

const BLOCK = 64;

/** §4.2.2 and §5.3.3: the first 32 bits of the fractions of roots of the first primes. */
function rootsOfPrimes(count: number, root: (prime: number) => number): Int32Array {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
  }
  return Int32Array.from(primes, (prime) => (root(prime) % 1) * 2 ** 32);
}

let constants: { readonly rounds: Int32Array; readonly start: Int32Array } | undefined;

export function portableSha256(parts: Iterable<string | Uint8Array>): string {
  constants ??= { rounds: rootsOfPrimes(64, Math.cbrt), start: rootsOfPrimes(8, Math.sqrt) };
  const { rounds } = constants;
  const state = constants.start.slice();
  const schedule = new Int32Array(rounds.length);
  const pending = new Bytes();
  let total = 0;
  const absorb = (): void => {
    let at = 0;
    for (; at + BLOCK <= pending.length; at += BLOCK) {
      expand(pending.view, at, schedule);
      compress(state, schedule, rounds);
    }
    pending.discard(at);
    total += at;
  };
  for (const part of parts) {
    if (typeof part === "string") pending.appendString(part);
    else pending.appendArray(part);
    absorb();
  }
  // §5.1.1.
  const bits = 8 * (total + pending.length);
  pending.push(0x80);
  while (pending.length % BLOCK !== BLOCK - 8) pending.push(0);
  pending.pushUint32(bits / 2 ** 32, false);
  pending.pushUint32(bits, false);
  absorb();
  return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

function turn(word: number, bits: number): number {
  return (word >>> bits) | (word << (32 - bits));
}

/** §6.2.2, step 1. */
function expand(view: DataView, at: number, schedule: Int32Array): void {
  for (let t = 0; t < 16; t++) schedule[t] = view.getInt32(at + 4 * t);
  for (let t = 16; t < schedule.length; t++) {
    const far = schedule[t - 15];
    const near = schedule[t - 2];
    const sigma0 = turn(far, 7) ^ turn(far, 18) ^ (far >>> 3);
    const sigma1 = turn(near, 17) ^ turn(near, 19) ^ (near >>> 10);
    schedule[t] = sigma1 + schedule[t - 7] + sigma0 + schedule[t - 16];
  }
}

/** §6.2.2, steps 2 to 4. */
function compress(state: Int32Array, schedule: Int32Array, rounds: Int32Array): void {
  let [a, b, c, d, e, f, g, h] = state;
  for (let t = 0; t < rounds.length; t++) {
    const choice = (e & f) ^ (~e & g);
    const majority = (a & b) ^ (a & c) ^ (b & c);
    const first = h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + choice + rounds[t] + schedule[t];
    const second = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + majority;
    h = g;
    g = f;
    f = e;
    e = (d + first) | 0;
    d = c;
    c = b;
    b = a;
    a = (first + second) | 0;
  }
  [a, b, c, d, e, f, g, h].forEach((word, at) => (state[at] += word));
}
