import { refuse, rethrowOverflow } from "./errors.js";

/** Loops may read or write a whole 32-bit word at the last byte, so this much always follows it. */
const SLACK = 8;
/** Below these lengths a loop beats the call into native code. */
const SHORT_COPY = 128;
const SHORT_STRING = 48;
const LARGE = 1 << 21;
const HUGE = 1 << 28;

export const utf8Encoder: InstanceType<typeof TextEncoder> = new TextEncoder();
const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Bytes with a view for reading four at a time. At least four more follow any that count. */
export interface ByteSource {
  readonly array: Uint8Array;
  readonly view: DataView;
}

/** A growable run of bytes. */
export class Bytes implements ByteSource {
  array: Uint8Array<ArrayBuffer>;
  view: DataView;
  length: number = 0;

  constructor(capacity: number = 256) {
    this.array = new Uint8Array(capacity + SLACK);
    this.view = new DataView(this.array.buffer);
  }

  static of(text: string): Bytes {
    const bytes = new Bytes(0);
    bytes.appendString(text);
    return bytes;
  }

  /** Makes room for `count` more bytes, which may replace `array` and `view`. */
  reserve(count: number): void {
    if (this.length + count + SLACK > this.array.length) this.grow(count);
  }

  push(byte: number): void {
    this.reserve(1);
    this.array[this.length++] = byte;
  }

  pushUint32(value: number, littleEndian: boolean): void {
    this.reserve(4);
    this.view.setUint32(this.length, value, littleEndian);
    this.length += 4;
  }

  append(source: ByteSource, start: number, end: number): void {
    if (end - start > SHORT_COPY) {
      this.appendArray(source.array.subarray(start, end));
      return;
    }
    this.reserve(end - start);
    const { view } = this;
    const from = source.view;
    for (let at = start, to = this.length; at < end; at += 4, to += 4) {
      view.setInt32(to, from.getInt32(at, true), true);
    }
    this.length += end - start;
  }

  appendArray(array: Uint8Array): void {
    this.reserve(array.length);
    this.array.set(array, this.length);
    this.length += array.length;
  }

  /** Appends one byte for each character. */
  appendLatin1(text: string): void {
    for (let index = 0; index < text.length; index++) this.push(text.charCodeAt(index));
  }

  /** Appends the UTF-8 of `text`, in which every surrogate must be paired. */
  appendString(text: string): void {
    const { length } = text;
    if (length > SHORT_STRING) {
      this.reserve(length);
      this.encode(text);
      return;
    }
    this.reserve(3 * length);
    const { array } = this;
    let to = this.length;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x80) {
        array[to++] = code;
        continue;
      }
      if (code < 0x800) array[to++] = 0xc0 | (code >> 6);
      else if ((code & 0xf800) !== 0xd800) {
        array[to++] = 0xe0 | (code >> 12);
        array[to++] = 0x80 | ((code >> 6) & 0x3f);
      } else {
        this.encode(text);
        return;
      }
      array[to++] = 0x80 | (code & 0x3f);
    }
    this.length = to;
  }

  decode(start: number = 0, end: number = this.length): string {
    return decodeUtf8(this.array, start, end);
  }

  /** Drops the first `count` bytes, and the room that only a long token needed. */
  discard(count: number): void {
    const { array, length } = this;
    this.length -= count;
    if (count > LARGE && this.length < LARGE) {
      this.array = new Uint8Array(this.length + SLACK);
      this.view = new DataView(this.array.buffer);
      this.array.set(array.subarray(count, length));
    } else array.copyWithin(0, count, length);
  }

  /** Writes zeros after the last byte. No XML holds one, so scanning loops stop there unasked. */
  terminate(): void {
    this.view.setInt32(this.length, 0);
  }

  copy(): Uint8Array<ArrayBuffer> {
    return this.array.slice(0, this.length);
  }

  private encode(text: string): void {
    for (let rest = text; ;) {
      const room = this.array.subarray(this.length, this.array.length - SLACK);
      const { read, written } = utf8Encoder.encodeInto(rest, room);
      this.length += written;
      if (read === rest.length) return;
      rest = rest.slice(read);
      this.reserve(rest.length * 3);
    }
  }

  private grow(count: number): void {
    const { length } = this.array;
    // A large array takes memory only as it is written, so it is the outgrown ones that cost.
    const wanted = Math.max(2 * length, length < LARGE ? 0 : Math.min(16 * length, HUGE));
    const larger = new Uint8Array(Math.max(wanted, this.length + count + SLACK));
    larger.set(this.array.subarray(0, this.length));
    this.view = new DataView(larger.buffer);
    this.array = larger;
  }
}

/** The text of bytes that are known to be UTF-8, as a flat string that shares nothing. */
export function decodeUtf8(array: Uint8Array, start: number, end: number): string {
  if (start === end) return "";
  return decoder.decode(end - start === array.length ? array : array.subarray(start, end));
}

/** Node's own encoder takes a microsecond to begin. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  if (text.length > SHORT_ENCODED) return utf8Encoder.encode(text);
  const bytes = (encoded ??= new Bytes());
  bytes.length = 0;
  bytes.appendString(text);
  return bytes.copy();
}

const SHORT_ENCODED = 4096;
let encoded: Bytes | undefined;

/** The same for bytes that may not be. */
export function decodeStrictly(bytes: Uint8Array, what: string): string {
  try {
    return strictDecoder.decode(bytes);
  } catch (error) {
    rethrowOverflow(error);
    return refuse("invalid-encoding", `${what} is not valid UTF-8`);
  }
}

/** A mask for the first `count` (0 to 3) bytes of a little-endian word. */
export function firstBytes(count: number): number {
  return ~(-1 << (count << 3));
}

/** One step of a hash. Its high bits are the best. */
export function mix(hash: number, word: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1 | 0);
}

export function sameBytes(
  a: DataView,
  aStart: number,
  b: DataView,
  bStart: number,
  length: number,
): boolean {
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  }
  const difference = a.getInt32(aStart + at, true) ^ b.getInt32(bStart + at, true);
  return (difference & firstBytes(length - at)) === 0;
}

export function startsWithAscii(array: Uint8Array, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    if (array[at + index] !== text.charCodeAt(index)) return false;
  }
  return true;
}

/** Unlike `instanceof`, this holds for arrays from another realm, such as a test sandbox. */
export function typedArrayName(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : undefined;
}

export function isBytes(value: unknown): value is Uint8Array {
  return typedArrayName(value) === "Uint8Array";
}

export function concatenated(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const all = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
