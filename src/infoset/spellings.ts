import { type ByteSource, decodeStrictly, firstBytes } from "../base/bytes.js";
import { isQualifiedName } from "./characters.js";
import { declaredPrefix, internName, internString, type Name, splitName } from "./names.js";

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
  private readonly words: Int32Array;

  constructor({ array, view }: ByteSource, start: number, end: number) {
    this.text = internString(decodeStrictly(new Uint8Array(array.subarray(start, end)), "A name"));
    this.byteLength = end - start;
    this.isQualifiedName = isQualifiedName(this.text);
    this.isPlainText = !/[^ -~]/.test(this.text);
    const [prefix, localName] = this.isQualifiedName ? splitName(this.text) : ["", ""];
    this.prefix = prefix === "" ? "" : internString(prefix);
    this.localName = localName === this.text ? this.text : internString(localName);
    const declares = declaredPrefix(this.text);
    this.declares = declares === this.localName ? this.localName : declares;
    const whole = this.byteLength >> 2;
    this.words = new Int32Array(whole + 1);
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

const BUCKET_BITS = 14;
const TABLE_BYTES = 5_000_000;
const BYTES_PER_SPELLING = 400;
/** Only names chosen to collide fill a bucket. Forgetting them keeps look-ups short. */
const LONGEST_BUCKET = 12;

const buckets = new Array<Spelling | undefined>(1 << BUCKET_BITS).fill(undefined);
let tableBytes = 0;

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
  if (passed > LONGEST_BUCKET || tableBytes > TABLE_BYTES) forgetAll();
  const spelling = new Spelling(source, start, end);
  spelling.nextInBucket = buckets[bucket];
  tableBytes += BYTES_PER_SPELLING + 3 * length;
  return (buckets[bucket] = spelling);
}

function mix(hash: number, word: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1 | 0);
}

/** Cuts the guesses too, or one name that stays in use would keep every later one alive. */
function forgetAll(): void {
  for (let known of buckets) {
    while (known !== undefined) {
      const next = known.nextInBucket;
      known.nextInBucket = known.afterStart = known.afterEnd = known.nextAttribute = undefined;
      known = next;
    }
  }
  buckets.fill(undefined);
  tableBytes = 0;
}
