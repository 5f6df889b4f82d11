/** A `Date`, with the two things that an xs:dateTime has and a `Date` cannot hold. */
export interface XsDateTime extends Date {
  /**
   * Minutes east of UTC. Undefined if the text gave no zone: the `Date`'s UTC fields are then as
   * written.
   */
  readonly zoneMinutes: number | undefined;
  /** Every digit after the seconds' point. The `Date` holds the first three. */
  readonly fraction: string;
}

const DATE_TIME =
  /^(-?(?:[1-9]\d{4}\d*|\d{4}))-(\d\d)-(\d\d)T(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?(Z|[+-]\d\d:[0-5]\d)?$/;
const WIDEST_ZONE = 14 * 60;

/** XML Schema 1.1 Part 2 §3.3.7, whose years are numbered as a `Date`'s are. */
export function parseDateTime(text: string): XsDateTime | undefined {
  const parts: readonly (string | undefined)[] | null = DATE_TIME.exec(text);
  if (parts === null) return undefined;
  const [year, month, day, hour, minute, second] = parts.slice(1, 7).map(Number);
  const [fraction = "", zone] = parts.slice(7);
  const zoneMinutes = zone === undefined ? undefined : minutesOf(zone);
  const isEndOfDay = hour === 24 && minute === 0 && second === 0 && !/[1-9]/.test(fraction);
  if ((hour > 23 && !isEndOfDay) || Math.abs(zoneMinutes ?? 0) > WIDEST_ZONE) return undefined;

  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  date.setUTCHours(
    hour,
    minute - (zoneMinutes ?? 0),
    second,
    Number(fraction.slice(0, 3).padEnd(3, "0")),
  );
  if (Number.isNaN(date.getTime())) return undefined;
  // Not enumerable, so that the result still compares equal to a plain Date.
  return Object.defineProperties(date, {
    zoneMinutes: { value: zoneMinutes },
    fraction: { value: fraction },
  }) as XsDateTime;
}

function minutesOf(zone: string): number {
  const minutes = zone === "Z" ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  return zone.startsWith("-") ? 0 - minutes : minutes;
}

/** Of this realm or another. */
export function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === "[object Date]";
}

/** In the zone that it was read with. A plain `Date` is written in UTC. */
export function spellDateTime(value: Date & Partial<XsDateTime>): string | undefined {
  if (!isDate(value)) return undefined;
  const zoneMinutes = "zoneMinutes" in value ? value.zoneMinutes : 0;
  const local = new Date(value.getTime() + (zoneMinutes ?? 0) * 60_000);
  if (Number.isNaN(local.getTime())) return undefined;
  const [whole, milliseconds] = local
    .toISOString()
    .replace(/^\+?(-?)0*(?=\d{4})|Z/g, "$1")
    .split(".");
  const { fraction = "" } = value;
  // The date may have been set since it was read.
  const digits = fraction.padEnd(3, "0").startsWith(milliseconds) ? fraction : milliseconds;
  return whole + (digits && `.${digits}`) + spellZone(zoneMinutes);
}

function spellZone(minutes: number | undefined): string {
  if (minutes === undefined) return "";
  if (minutes === 0) return "Z";
  return (
    (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)
  );
}
