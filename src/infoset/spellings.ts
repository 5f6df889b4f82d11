import { Bytes, type ByteSource, decodeStrictly, firstBytes, mix } from "../base/bytes.js";
import { isQualifiedName } from "./characters.js";
import { onForget, remember } from "./name-cache.js";
import { declaredPrefix, internName, type Name, splitName } from "./names.js";

/** A name or URI as UTF-8, decoded and examined once however often it is read. */
export class Spelling {
  readonly text: string;
  readonly byteLength: number;
  readonly isQualifiedName: boolean;
  /** Printable ASCII, and so fit for any version of XML without a closer look. */
  readonly isPlainText: boolean;
  readonly prefix: string;
  readonly localName: string;
  /** The prefix that an attribute of this name declares. */
  readonly declares: string | undefined;
  /** The name it last stood for. */
  name: Name | undefined = undefined;
  /** The state of the namespace scope in which `name` was found, as an element or an attribute. */
  resolvedIn: number = 0;
  /** What last followed this start tag, end tag and attribute: the first guesses next time. */
  afterStart: Spelling | undefined = undefined;
  afterEnd: Spelling | undefined = undefined;
  nextAttribute: Spelling | undefined = undefined;
  nextInBucket: Spelling | undefined = undefined;
  /** The name before `name`, since one spelling often stands for two by turns. */
  private formerName: Name | undefined = undefined;
  /** The bytes as little-endian words. The last holds the 0 to 3 bytes left over. */
  private readonly words: number[];

  constructor({ array, view }: ByteSource, start: number, end: number) {
    this.text = textOf(array, start, end);
    this.byteLength = end - start;
    this.isQualifiedName = isQualifiedName(this.text);
    this.isPlainText = !/[^ -~]/.test(this.text);
    [this.prefix, this.localName] = this.isQualifiedName ? splitName(this.text) : ["", ""];
    this.declares = declaredPrefix(this.text);
    const whole = this.byteLength >> 2;
    this.words = new Array<number>(whole + 1);
    for (let index = 0; index <= whole; index++) {
      this.words[index] = view.getInt32(start + index * 4, true);
    }
    this.words[whole] &= firstBytes(this.byteLength & 3);
  }

  /** Whether these bytes stand at `start`. The caller knows that there are enough to read. */
  isAt(view: DataView, start: number): boolean {
    const { words, byteLength } = this;
    const whole = byteLength >> 2;
    let at = start;
    for (let index = 0; index < whole; index++, at += 4) {
      if (view.getInt32(at, true) !== words[index]) return false;
    }
    return (view.getInt32(at, true) & firstBytes(byteLength & 3)) === words[whole];
  }

  /** The name with these parts, remembered here because it will likely be asked for again. */
  nameWith(prefix: string, namespaceURI: string, localName: string): Name {
    const { name: last, formerName: former } = this;
    if (last?.hasParts(prefix, namespaceURI, localName) === true) return last;
    this.resolvedIn = 0;
    this.formerName = last;
    const isFormer = former?.hasParts(prefix, namespaceURI, localName) === true;
    return (this.name = isFormer ? former : internName(prefix, namespaceURI, localName));
  }
}

/** Below this length a loop beats the call into native code. */
const SHORT_SPELLING = 13;

function textOf(array: Uint8Array, start: number, end: number): string {
  let text = "";
  let at = start;
  if (end - start < SHORT_SPELLING) {
    while (at < end && array[at] < 0x80) text += String.fromCharCode(array[at++]);
  }
  // Browsers refuse to decode shared memory, so the bytes are copied.
  return at === end ? text : decodeStrictly(new Uint8Array(array.subarray(start, end)), "A name");
}

const BUCKET_BITS = 14;
const BYTES_PER_SPELLING = 240;
/** Only names chosen to collide fill a bucket. Forgetting them keeps look-ups short. */
const LONGEST_BUCKET = 12;

const buckets = new Array<Spelling | undefined>(1 << BUCKET_BITS);
/** The buckets that are in use, so that forgetting costs no more than remembering did. */
const filled: number[] = [];
onForget(forgetAll);

/** The shared `Spelling` of these bytes. */
export function spellingOf(source: ByteSource, start: number, end: number): Spelling {
  const { view } = source;
  const length = end - start;
  let hash = length;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  const bucket = mix(hash, view.getInt32(at, true) & firstBytes(end - at)) >>> (32 - BUCKET_BITS);
  let passed = 0;
  for (let known = buckets[bucket]; known !== undefined; known = known.nextInBucket) {
    if (known.byteLength === length && known.isAt(view, start)) return known;
    passed++;
  }
  if (passed > LONGEST_BUCKET) forgetAll();
  remember(BYTES_PER_SPELLING + 4 * length);
  const spelling = new Spelling(source, start, end);
  spelling.nextInBucket = buckets[bucket];
  if (spelling.nextInBucket === undefined) filled.push(bucket);
  return (buckets[bucket] = spelling);
}

const encoded = /* @__PURE__ */ new Bytes();

export function spellingOfText(text: string): Spelling {
  const bytes = text.length < 1000 ? encoded : new Bytes();
  bytes.length = 0;
  bytes.appendString(text);
  return spellingOf(bytes, 0, bytes.length);
}

/** Cuts the guesses too, or one name that stays in use would keep every later one alive. */
function forgetAll(): void {
  for (const bucket of filled) {
    let known = buckets[bucket];
    buckets[bucket] = undefined;
    while (known !== undefined) {
      const next = known.nextInBucket;
      known.nextInBucket = known.afterStart = known.afterEnd = known.nextAttribute = undefined;
      known = next;
    }
  }
  filled.length = 0;
}
