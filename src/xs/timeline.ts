/** The order of dates, times and durations (Part 2 §3.2.6.2 and §3.2.7.4). Texts are known to be valid. */
import { compareDecimals, withoutZeros } from "./decimal.js";

const DAY = 86_400n;
const WIDEST_ZONE = 14n * 3600n;

/** Whole seconds from a fixed day, rounded down, and the digits of what is left. */
interface Moment {
  readonly seconds: bigint;
  readonly fraction: string;
  readonly hasZone: boolean;
}

function floorDivided(a: bigint, b: bigint): bigint {
  return (a - (((a % b) + b) % b)) / b;
}

/** The days up to the first of a month, which counts from January of year 0. */
function daysBefore(months: bigint): bigint {
  // A year that starts in March has its leap day last.
  const year = floorDivided(months - 2n, 12n);
  const leapDays = floorDivided(year, 4n) - floorDivided(year, 100n) + floorDivided(year, 400n);
  return 365n * year + leapDays + (153n * (months - 2n - 12n * year) + 2n) / 5n;
}

/** `layout` is as for `calendarTest`. What it lacks is taken from a leap year. */
function momentOf(text: string, layout: string, isUpperBound: boolean = false): Moment {
  const zone = /(?:Z|([+-])(\d\d):(\d\d))$/.exec(text.slice(-6));
  const numbers = text.slice(0, text.length - (zone?.[0].length ?? 0)).match(/\d+/g) ?? [];
  const next = (letter: string, absent: bigint): bigint =>
    layout.includes(letter) ? BigInt(numbers.shift() ?? 0) : absent;
  const year = (layout.startsWith("Y") && text.startsWith("-") ? -1n : 1n) * next("Y", 2000n);
  const days = daysBefore(12n * year + next("M", 1n) - 1n) + next("D", 1n);
  const time = 3600n * next("t", 0n) + 60n * next("t", 0n) + next("t", 0n);
  const offset = zone?.[1]
    ? (zone[1] === "-" ? -60 : 60) * (60 * Number(zone[2]) + Number(zone[3]))
    : 0;
  // The time 24:00:00 is 00:00:00, but whoever writes it as an upper bound means the day's end.
  const wraps = layout === "t" && !isUpperBound;
  return {
    seconds: DAY * days + (wraps ? time % DAY : time) - BigInt(offset),
    fraction: withoutZeros(numbers.shift() ?? ""),
    hasZone: zone !== null,
  };
}

export function momentKey(text: string, layout: string): string {
  const { seconds, fraction, hasZone } = momentOf(text, layout);
  return `${seconds.toString(16)}.${fraction}${hasZone ? "Z" : ""}`;
}

/** Which sides of a comparison are the values of `maxInclusive` or `maxExclusive`. */
export type UpperBounds = "right" | "both";

/** NaN if one has no zone, and which comes first depends on it. */
export function compareMoments(
  left: string,
  right: string,
  layout: string,
  upper?: UpperBounds,
): number {
  const a = momentOf(left, layout, upper === "both");
  const b = momentOf(right, layout, upper !== undefined);
  const shifted = (by: bigint): number =>
    Math.sign(
      Number(a.seconds + by - b.seconds) || compareDecimals(`0.${a.fraction}`, `0.${b.fraction}`),
    );
  if (a.hasZone === b.hasZone) return shifted(0n);
  return shifted(WIDEST_ZONE) < 0 ? -1 : shifted(-WIDEST_ZONE) > 0 ? 1 : NaN;
}

/** All its parts are positive. */
interface Duration {
  readonly sign: bigint;
  readonly months: bigint;
  readonly seconds: bigint;
  readonly fraction: string;
}

function durationOf(text: string): Duration {
  const [date, time = ""] = text.split("T");
  const units = (part: string): Partial<Record<string, string>> =>
    Object.fromEntries(
      Array.from(part.matchAll(/([\d.]+)(\D)/g), ([, count, unit]) => [unit, count]),
    );
  const { Y = 0, M = 0, D = 0 } = units(date);
  const { H = 0, M: minutes = 0, S = "" } = units(time);
  const [whole, digits = ""] = S.split(".");
  const months = 12n * BigInt(Y) + BigInt(M);
  const seconds = DAY * BigInt(D) + 3600n * BigInt(H) + 60n * BigInt(minutes) + BigInt(whole);
  const fraction = withoutZeros(digits);
  const isNegative = text.startsWith("-") && (months + seconds > 0n || fraction !== "");
  return { sign: isNegative ? -1n : 1n, months, seconds, fraction };
}

export function durationKey(text: string): string {
  const { sign, months, seconds, fraction } = durationOf(text);
  return `${sign} ${months.toString(16)} ${seconds.toString(16)}.${fraction}`;
}

/** The months from which durations are compared: September 1696, February 1697, March and July 1903. */
const STARTS = [20_360n, 20_365n, 22_838n, 22_842n];

/** NaN if which is longer depends on when they start. */
export function compareDurations(left: string, right: string): number {
  const [a, b] = [durationOf(left), durationOf(right)];
  if (a.sign !== b.sign) return Number(a.sign);
  const orders = STARTS.map((start) => {
    const end = ({ sign, months, seconds }: Duration): bigint =>
      DAY * daysBefore(start + sign * months) + sign * seconds;
    return Math.sign(
      Number(end(a) - end(b)) ||
        Number(a.sign) * compareDecimals(`0.${a.fraction}`, `0.${b.fraction}`),
    );
  });
  return orders.every((order) => order === orders[0]) ? orders[0] : NaN;
}
