/** Turns keys into the names of start tags. */
import type { XmlErrorCode } from "../base/errors.js";
import { TextSet } from "../base/text-map.js";
import type { Assembler } from "../buffer/assembler.js";
import { type AttributeEntry, withNamespaceRead } from "../buffer/start-tag.js";
import { areCharacters, isQualifiedName } from "../infoset/characters.js";
import { isXml11 } from "../infoset/items.js";
import { onForget, remember } from "../infoset/name-cache.js";
import { declarationName, internString, LONGEST_KEY, splitName } from "../infoset/names.js";
import { type NamespaceMap, pairsOf } from "../infoset/namespaces.js";
import { NOTHING } from "../store/fragment.js";

export interface KeyedAttribute extends AttributeEntry {
  readonly key: string;
}

export class Tags {
  private readonly assembler: Assembler;
  private readonly declarations: readonly KeyedAttribute[];
  /**
   * The namespace of plain keys at each depth. It is kept only once there has been a `{uri}local`,
   * which changes the default namespace but not what plain keys mean.
   */
  private plainUris: (string | undefined)[] | undefined = undefined;
  private lastAttributes: readonly KeyedAttribute[] = NOTHING;

  constructor(assembler: Assembler, namespaces: NamespaceMap | undefined, attributePrefix: string) {
    this.assembler = assembler;
    this.declarations =
      namespaces === undefined
        ? NOTHING
        : Array.from(pairsOf(namespaces), ([prefix, uri]) =>
            attributeFor(attributePrefix + declarationName(prefix), attributePrefix, uri),
          );
  }

  /** Starts an element or, given its whole `text`, writes all of it. */
  write(key: string, own: readonly KeyedAttribute[], text: string | undefined): void {
    const { assembler, declarations } = this;
    const { depth } = assembler.writer;
    let attributes = depth === 0 && declarations.length > 0 ? overruled(declarations, own) : own;
    let name = withNamespaceRead(key);
    if (typeof name !== "string" || this.plainUris !== undefined) {
      const uris = (this.plainUris ??= []);
      const declared = attributes.find((each) => each.name === "xmlns")?.value as
        string | undefined;
      const uri = (uris[depth + 1] = declared ?? uris[depth] ?? assembler.lookup("") ?? "");
      if (typeof name !== "string") attributes = attributes.filter((each) => each.name !== "xmlns");
      else if (!name.includes(":")) name = { namespaceURI: uri, localName: name };
    }
    this.lastAttributes = attributes;
    if (text === undefined) assembler.start(name, attributes);
    else assembler.leaf(name, attributes, text);
  }

  /** The attribute of the last tag that a fault lies in, if it lies in one. */
  keyAtFault(code: XmlErrorCode): string | undefined {
    const { assembler, lastAttributes } = this;
    const own = new Set(lastAttributes.map(({ name }) => name));
    const isUnbound = (prefix: string): boolean =>
      prefix !== "xmlns" &&
      !own.has(declarationName(prefix)) &&
      assembler.lookup(prefix) === undefined;
    return lastAttributes.find(({ name, value }) => {
      if (code === "invalid-character") {
        return typeof value === "string" && !areCharacters(value, isXml11(assembler.info));
      }
      if (typeof name !== "string") return false;
      if (code === "invalid-name") return !isQualifiedName(name);
      return code === "unbound-prefix" && isUnbound(splitName(name)[0]);
    })?.key;
  }
}

function overruled(
  defaults: readonly KeyedAttribute[],
  own: readonly KeyedAttribute[],
): KeyedAttribute[] {
  const keys = new TextSet(own.map(({ key }) => key));
  return [...defaults.filter(({ key }) => !keys.has(key)), ...own];
}

export function attributeFor(
  key: string,
  prefix: string,
  value: AttributeEntry["value"],
): KeyedAttribute {
  return { key, name: withNamespaceRead(unprefixed(key, prefix.length)), value, flags: 0 };
}

const BYTES_PER_KEY = 100;

/** A string that has been looked up before is found far faster than a new slice. */
const attributeNames = new Map<string, string>();
onForget(() => attributeNames.clear());

function unprefixed(key: string, prefixLength: number): string {
  let name = attributeNames.get(key);
  if (name?.length === key.length - prefixLength) return name;
  if (key.length > LONGEST_KEY) return key.slice(prefixLength);
  remember(BYTES_PER_KEY + 4 * key.length);
  attributeNames.set(key, (name = internString(key.slice(prefixLength))));
  return name;
}
