import { Bytes, type ByteSource, decodeUtf8, firstBytes, sameBytes } from "../base/bytes.js";
import { refuse } from "../base/errors.js";
import { LONGEST_STRING } from "../base/limits.js";
import { continuationBytes, countFlags, Utf8 } from "../base/utf8.js";
import { type Contents, isTypedValue, NOTHING, type StoredObject } from "./fragment.js";
import { Capacity, Ref, Value } from "./layout.js";
import { kindOf } from "./records.js";

/** What the pool notes about each span. */
const enum Span {
  Start,
  End,
  ByteStart,
  ByteLength,
  Ref,
  Uses,
  /** The reference to hand out: `Ref`, until the span becomes a repeat. */
  Best,
  Size,
}

/** UTF-8 with no byte above this is Latin-1, which V8 holds at one byte a character. */
const enum Narrow {
  LastByte = 0xc3,
}
const HASH_BITS = 12;

/** The last span with each hash. Entries are checked, so all pools share it and none clears it. */
const recentSpans = new Uint16Array(1 << HASH_BITS);

/** UTF-8 that will be decoded into one string. */
class Lane {
  readonly bytes: Bytes = new Bytes();
  /** The length that string will have. */
  units: number = 0;
}

/** UTF-8 that is likely to be added again, with room to note where it went. */
export interface Recurring {
  readonly source: ByteSource;
  readonly start: number;
  readonly end: number;
  readonly isAscii: boolean;
  /** Its span, and the serial number of the fragment in which that holds. */
  span: number;
  spanIn: number;
}

let lastSerial = 0;

/** Gathers the values of one fragment, keeping equal ones once. Each `add` returns a reference. */
export class ValuePool {
  /** Whether a fragment should end before another event. */
  isFull: boolean = false;
  repeatCount: number = 0;
  private readonly narrow: Lane = new Lane();
  private readonly wide: Lane = new Lane();
  private readonly encoded: Bytes = new Bytes();
  private spans: Int32Array = new Int32Array(16 * Span.Size);
  private serial: number = ++lastSerial;
  private spanCount: number = 0;
  private readonly repeats: number[] = [];
  private objects: StoredObject[] = [];

  /** How many words the spans and repeats take. */
  get wordCount(): number {
    return 2 * this.spanCount + this.repeatCount;
  }

  /** The length of the longer of the two strings. */
  get longestText(): number {
    return Math.max(this.narrow.units, this.wide.units);
  }

  get scratchBytes(): number {
    const lanes =
      this.narrow.bytes.array.length + this.wide.bytes.array.length + this.encoded.array.length;
    return lanes + this.spans.byteLength;
  }

  /** Adds valid UTF-8. `ascii` is a promise that saves measuring; false is always safe. */
  addUtf8(source: ByteSource, start: number, end: number, ascii: boolean): number {
    const length = end - start;
    if (length >= Capacity.LongValue) return this.addLong(source, start, end);
    const slot = hashOf(source.view, start, length);
    const known = recentSpans[slot];
    if (known < this.spanCount && this.holds(known * Span.Size, source.view, start, length)) {
      return this.reuse(known * Span.Size);
    }
    recentSpans[slot] = this.spanCount;
    return this.addSpan(source, start, end, ascii);
  }

  /** As `addUtf8`, for a source that finds equal values itself: none is hashed or compared. */
  addRecurring(value: Recurring): number {
    if (value.spanIn === this.serial) return this.reuse(value.span);
    const { source, start, end } = value;
    if (end - start >= Capacity.LongValue) return this.addLong(source, start, end);
    value.span = this.spanCount * Span.Size;
    value.spanIn = this.serial;
    return this.addSpan(source, start, end, value.isAscii);
  }

  /** Adds a copy, unless the string is long and `isOwn` says that it keeps nothing else alive. */
  addString(text: string, isOwn: boolean): number {
    if (isOwn && text.length >= Capacity.LongValue) return this.addObject(text);
    const { encoded } = this;
    encoded.length = 0;
    encoded.appendString(text);
    return this.addUtf8(encoded, 0, encoded.length, encoded.length === text.length);
  }

  addObject(object: StoredObject): number {
    const index = this.objects.push(object) - 1;
    if (typeof object === "string" || index + 1 >= Capacity.Entries) this.isFull = true;
    else if (isTypedValue(object) && object.value.length >= Capacity.LongValue) this.isFull = true;
    return (index << Ref.KindBits) | Value.Object;
  }

  /** Writes the spans and repeats into `words` from `at`. */
  writeWords(words: Int32Array, at: number): void {
    const { spans } = this;
    for (let span = 0; span < this.spanCount * Span.Size; span += Span.Size) {
      words[at++] = spans[span + Span.Start];
      words[at++] = spans[span + Span.End];
    }
    for (let index = 0; index < this.repeatCount; index++) words[at++] = this.repeats[index];
  }

  contents(): Contents {
    const objects = this.objects.length === 0 ? NOTHING : this.objects.slice();
    return { narrow: this.narrow.bytes.decode(), wide: this.wide.bytes.decode(), objects };
  }

  clear(): void {
    this.narrow.bytes.length = this.narrow.units = this.wide.bytes.length = this.wide.units = 0;
    this.spanCount = this.repeatCount = 0;
    this.serial = ++lastSerial;
    if (this.objects.length > 0) this.objects = [];
    this.isFull = false;
  }

  private holds(span: number, view: DataView, start: number, length: number): boolean {
    const { spans } = this;
    if (spans[span + Span.ByteLength] !== length) return false;
    const lane = kindOf(spans[span + Span.Ref]) === Value.Narrow ? this.narrow : this.wide;
    return sameBytes(lane.bytes.view, spans[span + Span.ByteStart], view, start, length);
  }

  private reuse(span: number): number {
    const { spans } = this;
    if (++spans[span + Span.Uses] === Capacity.UsesOfARepeat) {
      const index = this.repeatCount++;
      this.repeats[index] = spans[span + Span.Ref];
      spans[span + Span.Best] = (index << Ref.KindBits) | Value.Repeat;
    }
    return spans[span + Span.Best];
  }

  private addSpan(source: ByteSource, start: number, end: number, ascii: boolean): number {
    if (ascii) return this.addToLane(Value.Narrow, source, start, end, end - start);
    return this.addMeasured(source, start, end);
  }

  private addMeasured(source: ByteSource, start: number, end: number): number {
    const { view } = source;
    let units = end - start;
    let wideBytes = 0;
    for (let at = start; at < end; at += 4) {
      const word = view.getInt32(at, true) & (end - at < 4 ? firstBytes(end - at) : -1);
      // A continuation byte adds no unit, and a four-byte sequence makes a surrogate pair.
      const fourByteLeads = word & (word << 1) & (word << 2) & (word << 3);
      units += countFlags(fourByteLeads) - countFlags(continuationBytes(word));
      wideBytes |= word & ((word & ~Utf8.HighBits) + (0xff - Narrow.LastByte) * Utf8.EachByte);
    }
    const kind = (wideBytes & Utf8.HighBits) === 0 ? Value.Narrow : Value.Wide;
    return this.addToLane(kind, source, start, end, units);
  }

  private addToLane(
    kind: Value,
    source: ByteSource,
    start: number,
    end: number,
    units: number,
  ): number {
    const lane = kind === Value.Narrow ? this.narrow : this.wide;
    const ref = (this.spanCount << Ref.KindBits) | kind;
    const span = this.spanCount++ * Span.Size;
    if (span === this.spans.length) this.growSpans();
    const { spans } = this;
    spans[span + Span.Start] = lane.units;
    spans[span + Span.End] = lane.units += units;
    spans[span + Span.ByteStart] = lane.bytes.length;
    spans[span + Span.ByteLength] = end - start;
    spans[span + Span.Ref] = spans[span + Span.Best] = ref;
    spans[span + Span.Uses] = 1;
    lane.bytes.append(source, start, end);
    if (lane.bytes.length >= Capacity.TextBytes || this.spanCount >= Capacity.Entries) {
      this.fill(lane.bytes.length);
    }
    return ref;
  }

  private addLong({ array }: ByteSource, start: number, end: number): number {
    this.fill(end - start);
    return this.addObject(decodeUtf8(array, start, end));
  }

  private fill(stringBytes: number): void {
    if (stringBytes > LONGEST_STRING) {
      refuse("limit-exceeded", "A text or start tag is longer than the longest JavaScript string");
    }
    this.isFull = true;
  }

  private growSpans(): void {
    const larger = new Int32Array(this.spans.length * 2);
    larger.set(this.spans);
    this.spans = larger;
  }
}

/** Samples the start, middle and end. A collision costs only a missed chance to share. */
function hashOf(view: DataView, start: number, length: number): number {
  let hash = view.getInt32(start, true);
  if (length < 4) {
    hash &= firstBytes(length);
  } else {
    hash = Math.imul(hash, 0x01000193) ^ view.getInt32(start + ((length - 4) >> 1), true);
    hash = Math.imul(hash ^ (hash >>> 13), 0x01000193) ^ view.getInt32(start + length - 4, true);
  }
  return Math.imul((hash ^ (hash >>> 15)) + length, 0x9e3779b1 | 0) >>> (32 - HASH_BITS);
}
