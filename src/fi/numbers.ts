/**
 * The integer fields of X.891 C.21 to C.28. A name's digit is the bit on which the field starts.
 */

/** One way to write a field: a pattern in the first octet, then the number less `low`. */
interface Width {
  readonly low: number;
  readonly high: number;
  readonly pattern: number;
  /** The bits of the first octet that belong to the number. */
  readonly numberMask: number;
  readonly moreOctets: number;
}

export interface Field {
  /** The bits of the first octet that belong to the field. */
  readonly mask: number;
  /** Values up to this are written in those bits alone, less one. */
  readonly short: number;
  /** How many values the two-octet form has, if there is one. */
  readonly middleCount: number;
  /** Shortest first. */
  readonly widths: readonly Width[];
}

const LONGEST = 2 ** 32;
const LAST_INDEX = 2 ** 20;

/** Each width is given as: the highest value, the pattern, the number's bits, and more octets. */
function field(mask: number, ...widths: (readonly [number, number, number, number])[]): Field {
  return {
    mask,
    short: widths[0][0],
    middleCount: widths[1][3] === 1 ? widths[1][0] - widths[0][0] : 0,
    widths: widths.map(([high, pattern, numberMask, moreOctets], index) => {
      const low = index === 0 ? 1 : widths[index - 1][0] + 1;
      return { low, high, pattern, numberMask, moreOctets };
    }),
  };
}

export const LENGTH_2: Field = field(
  0x7f,
  [64, 0, 0x3f, 0],
  [320, 0x40, 0, 1],
  [LONGEST, 0x60, 0, 4],
);
export const LENGTH_5: Field = field(
  0x0f,
  [8, 0, 0x07, 0],
  [264, 0x08, 0, 1],
  [LONGEST, 0x0c, 0, 4],
);
export const LENGTH_7: Field = field(
  0x03,
  [2, 0, 0x01, 0],
  [258, 0x02, 0, 1],
  [LONGEST, 0x03, 0, 4],
);
export const INDEX_2: Field = field(
  0x7f,
  [64, 0, 0x3f, 0],
  [8256, 0x40, 0x1f, 1],
  [LAST_INDEX, 0x60, 0x0f, 2],
);
export const INDEX_3: Field = field(
  0x3f,
  [32, 0, 0x1f, 0],
  [2080, 0x20, 0x07, 1],
  [526368, 0x28, 0x07, 2],
  [LAST_INDEX, 0x30, 0, 3],
);
export const INDEX_4: Field = field(
  0x1f,
  [16, 0, 0x0f, 0],
  [1040, 0x10, 0x03, 1],
  [263184, 0x14, 0x03, 2],
  [LAST_INDEX, 0x18, 0, 3],
);
export const COUNT: Field = field(0xff, [128, 0, 0x7f, 0], [LAST_INDEX, 0x80, 0x0f, 2]);
