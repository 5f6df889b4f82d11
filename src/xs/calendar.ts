/** Dates, times and durations that stay text (XML Schema 1.0 Part 2 §3.2.6 to §3.2.14). */

/** V8 keeps a stack entry for each round of `\d{4,}`, but none for `\d*`. */
const YEAR = "-?(?:[1-9]\\d{4}\\d*|\\d{4})";

const PARTS: Readonly<Record<string, string>> = {
  Y: YEAR,
  M: "(?:0[1-9]|1[0-2])",
  D: "(?:0[1-9]|[12]\\d|3[01])",
  t: "(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?|24:00:00(?:\\.0+)?)",
};
const ZONE = "(?:Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?";

/** A test for a layout of the letters in `PARTS`, which a zone may follow. */
export function calendarTest(layout: string): (text: string) => boolean {
  const hasDay = layout.includes("M-D");
  let pattern: RegExp | undefined;
  return (text) => {
    pattern ??= new RegExp(`^${layout.replace(/[YMDt]/g, (letter) => PARTS[letter])}${ZONE}$`);
    return pattern.test(text) && (!hasDay || hasSuchADay(text));
  };
}

function hasSuchADay(date: string): boolean {
  const yearEnd = date.indexOf("-", 1);
  const day = 10 * (date.charCodeAt(yearEnd + 4) - 0x30) + date.charCodeAt(yearEnd + 5) - 0x30;
  if (day <= 28) return true;
  const month = Number(date.slice(yearEnd + 1, yearEnd + 3));
  if (month !== 2) return day <= 30 || ![4, 6, 9, 11].includes(month);
  // The calendar repeats every 400 years. With no year, 29 February is a day.
  const year = yearEnd === 1 ? 0 : Number(date.slice(yearEnd - 4, yearEnd)) % 400;
  return new Date(Date.UTC(2000 + year, month - 1, day)).getUTCDate() === day;
}

/** XML Schema 1.0 has no such year, though 1.1 and `Date` do. */
export function hasYearZero(text: string): boolean {
  return text.charCodeAt(0) <= 0x30 && /^-?0000/.test(text);
}

export function isDuration(text: string): boolean {
  return /^-?P(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?((\d+(\.\d*)?|\.\d+)S)?)?$/.test(text);
}
