/**
 * One spelling for each infoset: two ranges have the same one exactly when a comparison finds no
 * difference. Cache keys are made from it, so it must never change.
 */
import { joined, replaceEach } from "../base/strings.js";
import { declarationName, type QName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { comparableValue, type CompareOptions, ItemWalker } from "./compare.js";
import type { Omissions } from "./omissions.js";
import { inheritedByEach } from "./repetition.js";
import type { Range } from "./store.js";

const PART_LENGTH = 1 << 15;

/** How a name is spelled. With prefixes, that is as it was written. */
export type NameSpelling = (name: QName) => string;

/** In parts that each end between two items. With no options, ordinary content gives XML. */
export function* normalForm(
  range: Range,
  options: CompareOptions = {},
  spellName: NameSpelling = (name) => name.qualifiedName,
  omissions?: Omissions,
): Generator<string, undefined> {
  const walker = new ItemWalker(range, options, omissions);
  const withPrefixes = options.ignorePrefixes !== true;
  if (withPrefixes) inheritedByEach(range);
  let part = "";
  while (walker.next() !== "nothing") {
    part = joined(part, spellItem(walker, withPrefixes, spellName));
    if (part.length < PART_LENGTH) continue;
    yield part;
    part = "";
  }
  yield part;
}

function spellItem(walker: ItemWalker, withPrefixes: boolean, spellName: NameSpelling): string {
  const { kind, value, cursor } = walker;
  if (kind === "text") return escaped(value, /[&<>\r]/g);
  if (kind === "comment") return `<!--${value}-->`;
  if (kind === "instruction") return `<?${value}?>`;
  if (kind === "reference") return `&${value};`;
  const name = escaped(spellName(cursor.name.qname), IN_NAME);
  if (kind === "end") return `</${name}>`;
  const declarations = withPrefixes ? spellPairs(changedBindings(walker)) : "";
  const attributes = Array.from({ length: cursor.attributeCount }, (_, index): [string, string] => [
    spellName(cursor.attributeName(index).qname),
    comparableValue(cursor, index),
  ]);
  return `<${name}${declarations}${spellPairs(attributes)}>`;
}

function changedBindings({ cursor, scopes }: ItemWalker): [string, string][] {
  const isTop = scopes.length === 2;
  const outer = isTop ? undefined : scopes.at(-2);
  return (isTop ? Scope.inForce(scopes[1]) : cursor.bindings)
    .filter(({ qname }) => (Scope.lookup(outer, qname.prefix) ?? "") !== qname.namespaceURI)
    .map(({ qname }) => [declarationName(qname.prefix), qname.namespaceURI]);
}

function spellPairs(pairs: [name: string, value: string][]): string {
  let text = "";
  for (const [name, value] of pairs.sort(([a], [b]) => (a < b ? -1 : 1))) {
    text = joined(text, ` ${escaped(name, IN_NAME)}="${escaped(value, /[&<"\t\n\r]/g)}"`);
  }
  return text;
}

/** Without prefixes a name holds its URI, which can hold anything. */
const IN_NAME = /[&<>" =]/g;

const REFERENCES: Partial<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

function escaped(text: string, special: RegExp): string {
  return replaceEach(text, special, (found) => REFERENCES[found] ?? `&#${found.charCodeAt(0)};`);
}
