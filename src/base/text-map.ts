import { refuse } from "./errors.js";

/** V8 hashes a longer string by its length alone, so a table of many such keys is quadratic. */
export const LONGEST_HASHED = 16_383;

/** Stands for a long text. It is a node of a trie, whose edges are slices short enough to hash. */
interface LongKey {
  text: string;
  next: Map<string, LongKey> | undefined;
}

/** A `Map` for keys that a document supplies: a look-up is linear in its key, whatever the others. */
export class TextMap<Value> implements Iterable<[string, Value]> {
  private readonly map: Map<string | LongKey, Value> = new Map();
  private trie: LongKey | undefined = undefined;
  /** One long URI can be asked for with each of many names, and is then not hashed again. */
  private lastByLength: Map<number, LongKey> | undefined = undefined;

  constructor(entries: Iterable<readonly [string, Value]> = []) {
    for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    return this.map.size;
  }

  get(key: string): Value | undefined {
    return this.map.get(key.length > LONGEST_HASHED ? this.longKey(key, false) : key);
  }

  has(key: string): boolean {
    return this.map.has(key.length > LONGEST_HASHED ? this.longKey(key, false) : key);
  }

  set(key: string, value: Value): this {
    this.map.set(key.length > LONGEST_HASHED ? this.longKey(key, true) : key, value);
    return this;
  }

  delete(key: string): void {
    this.map.delete(key.length > LONGEST_HASHED ? this.longKey(key, false) : key);
  }

  clear(): void {
    if (this.size > 0) this.map.clear();
    this.trie = this.lastByLength = undefined;
  }

  *keys(): Generator<string> {
    for (const [key] of this) yield key;
  }

  values(): IterableIterator<Value> {
    return this.map.values();
  }

  *[Symbol.iterator](): Generator<[string, Value]> {
    for (const [key, value] of this.map) yield [typeof key === "string" ? key : key.text, value];
  }

  /** Unless it `adds`, a text that the trie lacks gets a key that no entry has. */
  private longKey(text: string, adds: boolean): LongKey {
    const last = this.lastByLength?.get(text.length);
    if (last?.text === text) return last;
    let key = (this.trie ??= { text: "", next: undefined });
    for (let at = 0; at < text.length; at += LONGEST_HASHED) {
      const slice = text.slice(at, at + LONGEST_HASHED);
      const next = key.next?.get(slice) ?? { text: "", next: undefined };
      if (adds) (key.next ??= new Map<string, LongKey>()).set(slice, next);
      key = next;
    }
    if (adds) key.text = text;
    if (key.text !== "") (this.lastByLength ??= new Map<number, LongKey>()).set(text.length, key);
    return key;
  }
}

/** The same for a `Set`. */
export class TextSet implements Iterable<string> {
  private readonly map: TextMap<true> = new TextMap();

  constructor(texts: Iterable<string> = []) {
    for (const text of texts) this.add(text);
  }

  get size(): number {
    return this.map.size;
  }

  has(text: string): boolean {
    return this.map.has(text);
  }

  /** Returns whether the text is new. */
  add(text: string): boolean {
    return this.map.size < this.map.set(text, true).size;
  }

  [Symbol.iterator](): Iterator<string> {
    return this.map.keys();
  }
}

const MOST_LONG_KEYS = 500;

/** Counts the long keys of a result that must be a plain object or a `Map`, and so cannot be a `TextMap`. */
export class LongKeys {
  private readonly keys: TextSet = new TextSet();

  note(key: string, advice: string): void {
    if (key.length <= LONGEST_HASHED || !this.keys.add(key) || this.keys.size <= MOST_LONG_KEYS) {
      return;
    }
    refuse(
      "limit-exceeded",
      `The result has over ${MOST_LONG_KEYS} keys of over ${LONGEST_HASHED} characters, which JavaScript cannot hold in linear time: ${advice}`,
    );
  }
}
