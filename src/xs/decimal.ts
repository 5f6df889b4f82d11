/** The value space of xs:decimal (Part 2 §3.2.3), exact at any length. Texts are known to be decimals. */

/** Up to this many characters, a double tells any two decimals apart. */
const EXACT_IN_A_DOUBLE = 15;

export function withoutZeros(fraction: string): string {
  let end = fraction.length;
  while (fraction[end - 1] === "0") end--;
  return fraction.slice(0, end);
}

/** With no needless sign, zero or point. */
export function trimmedDecimal(decimal: string): string {
  const [whole, fraction = ""] = decimal.replace(/^[+-]?0*/, "").split(".");
  const rest = withoutZeros(fraction);
  const digits = (whole || "0") + (rest && `.${rest}`);
  return decimal.startsWith("-") && digits !== "0" ? `-${digits}` : digits;
}

export function compareDecimals(left: string, right: string): number {
  const roughly = Number(left) - Number(right);
  if (roughly < 0 || roughly > 0 || Math.max(left.length, right.length) <= EXACT_IN_A_DOUBLE) {
    return roughly;
  }
  const [a, b] = [trimmedDecimal(left), trimmedDecimal(right)];
  const sign = a.startsWith("-") ? -1 : 1;
  if (a === b || a.startsWith("-") !== b.startsWith("-")) return a === b ? 0 : sign;
  return sign * (wholeLength(a) - wholeLength(b) || (a < b ? -1 : 1));
}

function wholeLength(decimal: string): number {
  const point = decimal.indexOf(".");
  return point < 0 ? decimal.length : point;
}

/** §4.3.12. */
export function fractionDigitsOf(decimal: string): number {
  const point = wholeLength(decimal);
  let end = decimal.length;
  while (end > point && (decimal[end - 1] === "0" || end - 1 === point)) end--;
  return Math.max(end - point - 1, 0);
}

/** §4.3.11: zeros between the point and the first other digit count. */
export function totalDigitsOf(decimal: string): number {
  const point = wholeLength(decimal);
  let start = 0;
  while (start < point && decimal[start] <= "0") start++;
  return point - start + fractionDigitsOf(decimal);
}
