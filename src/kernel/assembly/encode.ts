/** Turns a string's code units into UTF-8, several times as fast as Node does. */
import { Address, Most } from "../memory-map.js";
import { VECTOR } from "./vectors.js";

/**
 * From `count` units at `Address.Wide` to `Address.Input`. Returns how many bytes that makes, or -1
 * if they do not fit. Half a pair is spelled as if it were a character, which UTF-8 does not allow.
 */
export function encodeUtf8(count: usize): i32 {
  const end = Address.Wide + 2 * count;
  let at: usize = Address.Wide;
  let to: usize = Address.Input;
  // The loop stops for any unit above ASCII, so it need not look for the end.
  store<u16>(end, 0x80);
  while (to <= ((Address.Input + Most.Text) as usize)) {
    const low = v128.load(at);
    const high = v128.load(at, VECTOR);
    v128.store(to, i8x16.narrow_i16x8_u(low, high));
    if (!v128.any_true(i16x8.shr_u(v128.or(low, high), 7))) {
      at += 2 * VECTOR;
      to += VECTOR;
      continue;
    }
    // Narrowing takes units as signed, so the largest would become zeros.
    const ascii = ctz(i8x16.bitmask(i8x16.narrow_i16x8_u(atMostByte(low), atMostByte(high))));
    at += 2 * ascii;
    to += ascii;
    for (let code: i32 = load<u16>(at); code >= 0x80; code = load<u16>(at)) {
      if (at === end) return (to - Address.Input) as i32;
      if (to > ((Address.Input + Most.Text) as usize)) break;
      at += 2;
      const next: i32 = load<u16>(at);
      if (code < 0x800) {
        store<u16>(to, 0x80c0 | (code >> 6) | ((code & 0x3f) << 8));
        to += 2;
        continue;
      }
      let lead = 0xe0;
      if (code >> 10 === 0x36 && next >> 10 === 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (next & 0x3ff);
        store<u8>(to++, 0xf0 | (code >> 18));
        lead = 0x80;
        at += 2;
      }
      store<u32>(
        to,
        0x808000 | lead | ((code >> 12) & 0x3f) | ((code & 0xfc0) << 2) | ((code & 0x3f) << 16),
      );
      to += 3;
    }
  }
  return -1;
}

/** @inline */
function atMostByte(units: v128): v128 {
  return i16x8.min_u(units, i16x8.splat(0xff));
}
