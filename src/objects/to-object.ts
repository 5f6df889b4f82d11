import { joined } from "../base/strings.js";
import { TextSet } from "../base/text-map.js";
import { bufferOf, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isWhitespace } from "../infoset/characters.js";
import { type PathTest, pathTest } from "../infoset/name-paths.js";
import type { Binding, Name } from "../infoset/names.js";
import type { NamespaceMap } from "../infoset/namespaces.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import { Op } from "../store/layout.js";
import { elementAt, refuseUnexpanded } from "../store/navigate.js";
import { inheritsPreservedSpace } from "../store/outer-attributes.js";
import { isCharacters, isEnd, isStart } from "../store/records.js";
import { Repetition } from "../store/repetition.js";
import type { Range } from "../store/store.js";
import { arrayTest, Keys, type Trail } from "./keys.js";
import {
  CONTENT_KEY,
  type KeyOptions,
  settleKeys,
  TEXT_KEY,
  type XmlObject,
  type XmlValue,
} from "./shape.js";

/** Settings for `toObject`. */
export interface ToObjectOptions extends KeyOptions {
  /**
   * The elements that are in an array even when alone: names, paths such as `order/line` or
   * `/order/line`, a test, or `true` for all. The root never is.
   */
  readonly arrays?:
    boolean | string | readonly string[] | ((key: string, path: string) => boolean) | undefined;
  /** The elements that stay buffers, by name or path. Give `toObject` a type that has them. */
  readonly marks?: string | readonly string[] | undefined;
  /** Drops the whitespace around each text and each attribute's value. */
  readonly trim?: boolean | undefined;
  /** Use `"#content"` wherever grouping by name would lose the order, or a space between elements. */
  readonly ordered?: boolean | undefined;
  /**
   * `"local"` drops prefixes and declarations. A map of prefixes to URIs drops declarations, and
   * uses those prefixes, or `{uri}local` for other namespaces. Default `"qualified"`.
   */
  readonly names?: "qualified" | "local" | NamespaceMap | undefined;
}

/** As without `T`, for a caller who knows the shape. It is not checked. */
export function toObject<T = XmlObject>(buffer: XmlBuffer, options?: ToObjectOptions): NoInfer<T>;
/** A buffer as plain objects, arrays and strings. By default nothing is trimmed, and nothing is ever guessed. */
export function toObject(buffer: XmlBuffer, options?: ToObjectOptions): XmlObject;
export function toObject(buffer: XmlBuffer, options: ToObjectOptions = {}): XmlObject {
  return new Gatherer(rangeOf(buffer), options).gather();
}

/** What text an element holds, besides the usual indentation. */
const enum Holds {
  Nothing,
  Whitespace,
  Text,
}

/** An open element, or the top. */
interface Open extends Trail {
  readonly parent: Open | undefined;
  /** Its attributes, if it has any. */
  readonly object: XmlObject | undefined;
  /** Where its content starts in the store, and its children among the values. */
  readonly start: number;
  readonly first: number;
  readonly preservesSpace: boolean;
  holds: Holds;
  /** The scope inside it, if there are marks to be made. */
  scope: Scope | undefined;
}

/** An element's shape depends on all of its content, so its children wait until its end. */
class Gatherer {
  private readonly range: Range;
  private readonly keys: Keys;
  private readonly textKey: string;
  private readonly attributesKey: string | undefined;
  private readonly trims: boolean;
  private readonly isMark: PathTest | undefined;
  private readonly isOrdered: boolean;
  private readonly isArray: ((name: Name, parent: Trail) => boolean) | undefined;
  /** The children so far of every open element. */
  private readonly names: Name[] = [];
  private readonly values: XmlValue[] = [];
  private count: number = 0;

  constructor(range: Range, options: ToObjectOptions) {
    const { attributePrefix, attributesKey, textKey } = settleKeys(options);
    this.range = range;
    this.keys = new Keys(options.names ?? "qualified", attributePrefix);
    this.textKey = textKey;
    this.attributesKey = attributesKey;
    this.trims = options.trim === true;
    const { marks } = options;
    this.isMark =
      marks === undefined ? undefined : pathTest(marks, "marks", (step) => this.keys.testFor(step));
    this.isOrdered = options.ordered === true;
    this.isArray = arrayTest(options.arrays ?? false, this.keys);
  }

  gather(): XmlObject {
    const { range, isMark } = this;
    const inherits = this.keys.keepsDeclarations && range.scope !== undefined;
    const inherited = inherits
      ? new Repetition().allow(Scope.inForce(range.scope), range)
      : NOTHING;
    let open = this.opened(undefined, undefined, {}, range.start, inheritsPreservedSpace(range));
    open.scope = range.scope;
    for (const cursor = Cursor.over(range); cursor.advance();) {
      const { op } = cursor;
      if (op === Op.Indent) continue;
      if (isStart(op)) {
        const { name } = cursor;
        if (isMark?.(name, open) === true) {
          this.addMark(cursor, open.scope);
          continue;
        }
        const object = this.attributesAt(cursor, open.parent === undefined ? inherited : NOTHING);
        if (cursor.isLeafElement) {
          this.add(name, this.withText(object, this.trimmed(cursor.leafText)));
          cursor.skipToEnd();
        } else {
          open = this.opened(
            name,
            open,
            object,
            cursor.nextPosition,
            cursor.preservesSpace() ?? open.preservesSpace,
          );
          if (isMark !== undefined) open.scope = Scope.extend(open.parent?.scope, cursor.bindings);
        }
      } else if (isEnd(op)) {
        this.add(open.name as Name, this.close(open));
        open = open.parent as Open;
      } else if (op === Op.Reference) refuseUnexpanded(cursor, "Its text is unknown");
      else if (isCharacters(op) && open.holds !== Holds.Text) {
        open.holds = isWhitespace(cursor.text) ? Holds.Whitespace : Holds.Text;
      }
    }
    return this.close(open) as XmlObject;
  }

  private opened(
    name: Name | undefined,
    parent: Open | undefined,
    object: XmlObject | undefined,
    start: number,
    preservesSpace: boolean,
  ): Open {
    return {
      name,
      parent,
      path: undefined,
      object,
      start,
      first: this.count,
      preservesSpace,
      holds: Holds.Nothing,
      scope: undefined,
    };
  }

  private attributesAt(cursor: Cursor, inherited: readonly Binding[]): XmlObject | undefined {
    const { keys } = this;
    const { attributeCount } = cursor;
    const declares =
      keys.keepsDeclarations && (cursor.op === Op.StartScope || inherited.length > 0);
    if (attributeCount === 0 && !declares) return undefined;
    const object: XmlObject = {};
    if (declares) {
      for (const binding of standingAlone(inherited, cursor.bindings)) {
        put(object, keys.attribute(binding), binding.qname.namespaceURI);
      }
    }
    for (let index = 0; index < attributeCount; index++) {
      const key = keys.attribute(cursor.attributeName(index));
      if (keys.areDistinct) object[key] = cursor.attributeValue(index);
      else put(object, key, cursor.attributeValue(index));
    }
    return this.trims || this.attributesKey !== undefined ? this.reshaped(object) : object;
  }

  /** Applies the options that few use, outside the hot loop. */
  private reshaped(attributes: XmlObject): XmlObject {
    for (const [key, value] of this.trims ? Object.entries(attributes) : NOTHING) {
      const texts = value as string | string[];
      attributes[key] = typeof texts === "string" ? texts.trim() : texts.map((text) => text.trim());
    }
    return this.attributesKey === undefined ? attributes : { [this.attributesKey]: attributes };
  }

  private trimmed(text: string): string {
    return this.trims ? text.trim() : text;
  }

  private addMark(cursor: Cursor, scope: Scope | undefined): void {
    const mark = bufferOf(elementAt(this.range.store, cursor.position, scope));
    // Only the caller's own type can say where the marks are.
    this.add(cursor.name, mark as unknown as XmlValue);
    cursor.skipToEnd();
  }

  private add(name: Name, value: XmlValue): void {
    this.names[this.count] = name;
    this.values[this.count++] = value;
  }

  private withText(object: XmlObject | undefined, text: string): XmlValue {
    if (object === undefined || text === "") return object ?? text;
    // The usual key gets a store of its own, which V8 can make fast.
    if (this.textKey === TEXT_KEY && this.keys.areDistinct) object[TEXT_KEY] = text;
    else put(object, this.textKey, text);
    return object;
  }

  private close(open: Open): XmlValue {
    const { first, holds } = open;
    const end = this.count;
    this.count = first;
    if (first === end) return this.withText(open.object, this.textsIn(open)[0]);
    const object = open.object ?? {};
    const keepsAll = holds === Holds.Text || open.preservesSpace;
    const keepsSome = keepsAll || (this.isOrdered && holds === Holds.Whitespace);
    // Whitespace that has a line break only lays elements out.
    const texts = keepsSome
      ? this.textsIn(open).map((text) => (keepsAll || !text.includes("\n") ? text : ""))
      : NOTHING;
    if (texts.some(Boolean) || (this.isOrdered && this.interleaves(first, end))) {
      object[CONTENT_KEY] = this.inOrder(first, end, texts);
    } else this.group(object, open, end);
    return object;
  }

  /** The text before each child, and after the last. Few elements need it, so it is read again. */
  private textsIn({ start }: Open): string[] {
    const texts = [""];
    const cursor = new Cursor(this.range.store, start, this.range.end);
    while (cursor.advance() && !isEnd(cursor.op)) {
      if (isCharacters(cursor.op)) texts.push(joined(texts.pop() ?? "", cursor.text));
      if (!isStart(cursor.op)) continue;
      texts.push("");
      cursor.skipToEnd();
    }
    return this.trims ? texts.map((text) => text.trim()) : texts;
  }

  private group(object: XmlObject, parent: Open, end: number): void {
    const { names, values } = this;
    const holdsRoot = parent.name === undefined && this.range.kind !== "forest";
    const isArray = holdsRoot ? undefined : this.isArray;
    let list: XmlValue[] | undefined;
    for (let at = parent.first; at < end; at++) {
      const name = names[at];
      if (list !== undefined && name === names[at - 1]) list.push(values[at]);
      else {
        list = put(object, this.keys.element(name), values[at], isArray?.(name, parent));
      }
    }
  }

  /** Whether a key comes back after another. */
  private interleaves(first: number, end: number): boolean {
    const keys = this.names.slice(first, end).map((name) => this.keys.element(name));
    const runs = keys.filter((key, at) => key !== keys[at - 1]);
    return new TextSet(runs).size < runs.length;
  }

  private inOrder(first: number, end: number, texts: readonly string[]): XmlValue[] {
    const content: XmlValue[] = [];
    for (let at = first; at <= end; at++) {
      const text = texts.at(at - first);
      if (text !== undefined && text !== "") content.push(text);
      if (at < end) content.push({ [this.keys.element(this.names[at])]: this.values[at] });
    }
    return content;
  }
}

/** Adds a value under a key, and returns the array that it is in, if any. */
function put(
  object: XmlObject,
  key: string,
  value: XmlValue,
  isArray: boolean = false,
): XmlValue[] | undefined {
  const earlier = object[key] as XmlObject[string] | undefined;
  if (earlier === undefined || !Object.hasOwn(object, key)) {
    const list = isArray ? [value] : undefined;
    if (earlier === undefined) object[key] = list ?? value;
    // Assigning to `__proto__` would change the prototype.
    else {
      Object.defineProperty(object, key, {
        value: list ?? value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    }
    return list;
  }
  if (!Array.isArray(earlier)) return (object[key] = [earlier, value]);
  earlier.push(value);
  return earlier;
}
