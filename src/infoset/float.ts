/**
 * The float nearest to a decimal numeral. Rounding to a double and then to a float goes wrong only
 * if the double lands exactly between two floats, and then the digits themselves decide.
 */
export function nearestFloat(numeral: string): number {
  const double = Number(numeral);
  const size = Math.abs(double);
  const rounded = Math.min(Math.fround(size), 2 ** 128);
  const mirrored = 2 * size - rounded;
  const isMidway = mirrored !== rounded && size < 2 ** 128 && Math.fround(mirrored) === mirrored;
  const side = isMidway ? compareExactly(numeral, size) : 0;
  if (side === 0) return Math.fround(double);
  return Math.fround(Math.sign(double) * (side > 0 ? Math.max : Math.min)(rounded, mirrored));
}

/** Half the smallest float is 2^-150, so every midpoint is a whole number of these. */
const FINEST_BIT = 150;

/** Whether the numeral's size is above (1), at (0) or below (-1) a midpoint that it rounds to. */
function compareExactly(numeral: string, midpoint: number): number {
  const digitsOf = (text: string): string => text.replace(/[eE].*|\D/g, "").replace(/^0+/, "");
  const given = digitsOf(numeral);
  const exact = String(BigInt(midpoint * 2 ** FINEST_BIT) * 5n ** BigInt(FINEST_BIT));
  // The two are so close that their first digits have the same weight.
  const length = Math.max(given.length, exact.length);
  const [left, right] = [given.padEnd(length, "0"), exact.padEnd(length, "0")];
  return left === right ? 0 : left > right ? 1 : -1;
}
