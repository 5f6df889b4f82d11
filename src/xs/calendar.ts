/** Dates, times and durations that stay text (XML Schema 1.0 Part 2 §3.2.6 to §3.2.14). */

const PARTS: Readonly<Record<string, string>> = {
  Y: "-?(?:[1-9]\\d{4,}|\\d{4})",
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
  const day = Number(date.slice(yearEnd + 4, yearEnd + 6));
  if (day <= 28) return true;
  const month = Number(date.slice(yearEnd + 1, yearEnd + 3));
  // The calendar repeats every 400 years. With no year, 29 February is a day.
  const year = yearEnd === 1 ? 0 : Number(date.slice(yearEnd - 4, yearEnd)) % 400;
  return new Date(Date.UTC(2000 + year, month - 1, day)).getUTCDate() === day;
}

export function isDuration(text: string): boolean {
  return /^-?P(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?((\d+(\.\d*)?|\.\d+)S)?)?$/.test(text);
}
