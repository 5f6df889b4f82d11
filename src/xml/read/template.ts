import { quote, refuse, requireString, XmlError } from "../../base/errors.js";
import { Assembler } from "../../buffer/assembler.js";
import { type AttributeValue, withCheckedValue } from "../../buffer/start-tag.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { isWhitespace } from "../../infoset/characters.js";
import { doctypeBody } from "../../infoset/doctype-markup.js";
import { isThenable } from "../../infoset/handler.js";
import type { DocumentInfo } from "../../infoset/items.js";
import { lexicalForm } from "../../infoset/lexical.js";
import { declarationName } from "../../infoset/names.js";
import { type NamespaceMap, scopeOf } from "../../infoset/namespaces.js";
import { Scope, toMap } from "../../infoset/scope.js";
import type { TypedValue } from "../../infoset/typed-value.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isStart, isText } from "../../store/records.js";
import { OR_RECOVER, referencedCode } from "../references.js";
import { parseXml } from "./parse.js";

/** What can be put into an `xml` template. Undefined leaves the attribute or child out. */
export type TemplateValue =
  string | number | bigint | TypedValue | XmlBuffer | undefined | Iterable<TemplateValue>;

/** Text as it was written, and between its parts the indexes of values. */
type Mixture = readonly (string | number)[];

/** `scope` is what the tag has in scope. */
type TemplateStep = (
  assembler: Assembler,
  values: readonly TemplateValue[],
  scope: Scope | undefined,
) => void;

export interface Template {
  readonly info: DocumentInfo;
  /** A number is the index of a value that stands as content. */
  readonly steps: readonly (TemplateStep | number)[];
  /** The step that adds the DOCTYPE. */
  readonly doctype: TemplateStep | undefined;
}

const templates = new WeakMap<readonly string[], Template>();

/** A tag for templates of XML. */
export interface XmlTag {
  /** A buffer from markup with values in it. */
  (markup: TemplateStringsArray, ...values: readonly TemplateValue[]): XmlBuffer;
  /** The same tag with these bindings in scope, so that its markup need not declare them. */
  with(namespaces: NamespaceMap): XmlTag;
}

/**
 * A buffer from markup with values in it. A value can stand as content or in an attribute's value,
 * and is always text, never markup. The markup is parsed once for each place where this is written.
 */
export const xml: XmlTag = /* @__PURE__ */ templateTag(fill, undefined);

interface Tag<Value, Result> {
  (markup: TemplateStringsArray, ...values: readonly Value[]): Result;
  with(namespaces: NamespaceMap): Tag<Value, Result>;
}

export function templateTag<Value, Result>(
  make: (template: Template, values: readonly Value[], scope: Scope | undefined) => Result,
  scope: Scope | undefined,
): Tag<Value, Result> {
  const xml = (markup: TemplateStringsArray, ...values: readonly Value[]): Result =>
    make(templates.get(markup) ?? addTemplate(markup, values.length, scope), values, scope);
  return Object.assign(xml, {
    with: (namespaces: NamespaceMap) =>
      templateTag(make, Scope.extend(scope, scopeOf(namespaces)?.bindings ?? [])),
  });
}

function fill(
  { info, steps }: Template,
  values: readonly TemplateValue[],
  scope: Scope | undefined,
): XmlBuffer {
  const assembler = new Assembler({ info, systemId: undefined }, scope);
  for (const step of steps) {
    if (typeof step === "number") addContent(assembler, values[step]);
    else step(assembler, values, scope);
  }
  return bufferOf(assembler.finish());
}

function addTemplate(
  markup: TemplateStringsArray,
  valueCount: number,
  scope: Scope | undefined,
): Template {
  const parts: unknown = markup;
  if (!Array.isArray(parts) || !("raw" in parts) || parts.length !== valueCount + 1) {
    throw new TypeError(
      "xml is a tag for a template, as in xml`<a>${value}</a>`; for a string, use parseXml",
    );
  }
  const template = compileTemplate(markup, scope);
  templates.set(markup, template);
  return template;
}

/** The steps name things as they are written, so they serve in any scope that binds their prefixes. */
function compileTemplate(parts: readonly string[], scope: Scope | undefined): Template {
  for (const part of parts) requireString(part, "A template's markup, with valid escapes only,");
  // Private-use characters can be in text and values, and in no name.
  const decoded = parts
    .join("")
    .replace(/&#(\w+);/g, (_, body: string) => String.fromCharCode(referencedCode(body)));
  let marker = "\uf8ff\uf8fe";
  while (decoded.includes(marker)) marker += "\uf8fe";
  const namespaces = toMap(Scope.inForce(scope));
  const parsed = rangeOf(parseMarkup(withPlaceholders(parts, marker), marker, namespaces));
  const mixture = (text: string): Mixture =>
    text
      .split(new RegExp(`${marker}(\\d+);`))
      .map((part, at) => (at % 2 === 0 ? part : Number(part)))
      .filter((part) => part !== "");
  const steps: (TemplateStep | number)[] = [];
  let doctypeStep: TemplateStep | undefined;
  let depth = 0;
  let declarations: (readonly [string, Mixture])[] = [];
  bufferOf({ ...parsed, scope: undefined }).replay({
    doctype(doctype): void {
      const body = doctypeBody(doctype, doctype.internalSubset);
      if (body.includes(marker)) refusePlace(`<!DOCTYPE${body}>`, marker);
      steps.push((doctypeStep = (assembler) => assembler.doctype(doctype)));
    },
    entityReference: (reference) => steps.push((assembler) => assembler.reference(reference)),
    startPrefixMapping: (prefix, uri) => declarations.push([declarationName(prefix), mixture(uri)]),
    startElement({ qualifiedName }, given): void {
      const attributes = [
        ...declarations,
        ...Array.from(
          given,
          ({ name, value }) => [name.qualifiedName, mixture(value as string)] as const,
        ),
      ];
      const own = depth++ === 0 ? new Set(declarations.map(([name]) => name)) : undefined;
      declarations = [];
      steps.push((assembler, values, scope) => {
        if (own !== undefined) declareLacking(assembler, scope, own);
        const entries = attributes.map(([name, parts]) => ({
          name,
          value: attributeValue(name, parts, values),
          flags: 0,
        }));
        assembler.start(qualifiedName, entries);
      });
    },
    endElement(): void {
      depth--;
      steps.push((assembler) => assembler.end());
    },
    text(text): void {
      for (const part of mixture(text)) {
        steps.push(typeof part === "number" ? part : (assembler) => assembler.text(part));
      }
    },
    cdata: (text) => steps.push((assembler) => assembler.cdata(text)),
    comment: (text) => steps.push((assembler) => assembler.comment(text)),
    processingInstruction: (target, data) =>
      steps.push((assembler) => assembler.instruction(target, data)),
  });
  return { info: parsed.store.info, steps, doctype: doctypeStep };
}

/** A stream is written straight into the one whose hole it fills, where other bindings hold. */
function declareLacking(
  assembler: Assembler,
  scope: Scope | undefined,
  own: ReadonlySet<string>,
): void {
  for (const { qname } of assembler.missingBindings(scope)) {
    if (!own.has(declarationName(qname.prefix))) {
      assembler.namespace(qname.prefix, qname.namespaceURI);
    }
  }
}

/** Markup that is a document is read as one, so that the space in its prolog is not content. */
function parseMarkup(markup: string, marker: string, namespaces: NamespaceMap): XmlBuffer {
  try {
    const afterProlog = markup.replace(/^(?:\s*(?:<\?.*?\?>|<!--.*?-->))*\s*/s, "");
    if (afterProlog.startsWith("<!DOCTYPE")) return parseXml(markup, { namespaces });
    const forest = parseXml(markup, { fragment: true, namespaces });
    if (forest.treeCount !== 1) return forest;
    for (const cursor = Cursor.over(rangeOf(forest)); cursor.advance();) {
      if (isStart(cursor.op)) cursor.skipToEnd();
      else if (cursor.op === Op.CData || (isText(cursor.op) && !isWhitespace(cursor.text))) {
        return forest;
      }
    }
    return /^&|;$/.test(markup) ? forest : parseXml(markup, { namespaces });
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    // A template has no options to advise.
    const reason = error.reason
      .replace(OR_RECOVER, "")
      .replace(". Supply it in the entities option", "");
    throw new XmlError(error.code, withHoles(reason, marker), {
      line: error.line,
      column: error.column,
    });
  }
}

function withHoles(text: string, marker: string): string {
  return text.replace(new RegExp(`${marker}\\d+;?`, "g"), "${…}");
}

/** The markup, less the space around it, with a marker and a number for each value. */
function withPlaceholders(parts: readonly string[], marker: string): string {
  const hole = `${marker}\\d+;`;
  const source = parts
    .reduce((text, part, index) => `${text}${marker}${index - 1};${part}`)
    .replace(/^[ \t\n\r]+(?=<)|(?<=>)[ \t\n\r]+$/g, "");
  const constructs = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:"[^"]*"|'[^']*'|[^<>"'])*>/gs;
  const inTag = new RegExp(`"[^"]*"|'[^']*'|(=\\s*)(${hole})(?=[\\s/>])|${hole}`, "g");
  return source.replace(constructs, (construct) => {
    if (/^<[!?]/.test(construct)) {
      return construct.includes(marker) ? refusePlace(construct, marker) : construct;
    }
    return construct.replace(inTag, (found, equals: string | undefined, value: string) => {
      if (equals !== undefined) return `${equals}"${value}"`;
      return found.startsWith(marker) ? refusePlace(construct, marker) : found;
    });
  });
}

function refusePlace(construct: string, marker: string): never {
  const shown = withHoles(construct, marker);
  refuse(
    "syntax",
    `A value can stand only as content or in an attribute's value, and not as in ${quote(shown)}`,
  );
}

export function isList(value: unknown): value is Iterable<TemplateValue> {
  return (
    typeof value === "object" &&
    value !== null &&
    Symbol.iterator in value &&
    !ArrayBuffer.isView(value)
  );
}

function isTyped(value: unknown): value is TypedValue {
  return typeof value === "object" && value !== null && "type" in value && "value" in value;
}

/** Visits the items of a list at any depth. A list with no items counts as one, which is `""`. */
function forEachItem(list: Iterable<TemplateValue>, visit: (item: TemplateValue) => void): void {
  const open = [{ list, items: list[Symbol.iterator](), isEmpty: true }];
  const lists = new Set([list]);
  try {
    for (let level = open.at(-1); level !== undefined; level = open.at(-1)) {
      const next = level.items.next();
      if (next.done === true) {
        open.pop();
        lists.delete(level.list);
        if (level.isEmpty) visit("");
      } else if (next.value !== undefined) {
        const item = next.value;
        level.isEmpty = false;
        if (!isList(item)) visit(item);
        else if (lists.has(item)) refuse("invalid-structure", "A list of values holds itself");
        else {
          lists.add(item);
          open.push({ list: item, items: item[Symbol.iterator](), isEmpty: true });
        }
      }
    }
  } finally {
    for (const { items } of open.reverse()) items.return?.();
  }
}

export function addContent(assembler: Assembler, value: TemplateValue): void {
  if (value === undefined || value === "") return;
  if (isBuffer(value)) assembler.append(rangeOf(value));
  else if (isTyped(value)) assembler.typedValue(value);
  else if (isList(value)) forEachItem(value, (item) => addContent(assembler, item));
  else assembler.text(value);
}

/** One value stays as it is. In a list the items are parted by spaces. */
function attributeValue(
  name: string,
  parts: Mixture,
  values: readonly TemplateValue[],
): AttributeValue {
  const items = parts.map((part) => (typeof part === "string" ? part : values[part]));
  if (items.includes(undefined)) return undefined;
  if (items.some((item) => typeof item === "object" && isThenable(item))) {
    throw new TypeError(`The attribute ${quote(name)} cannot hold a promise: await it first`);
  }
  if (items.length === 1 && !isList(items[0]) && !isBuffer(items[0])) return items[0];
  const spell = (item: TemplateValue): string => {
    if (isList(item)) {
      const words: string[] = [];
      forEachItem(item, (inner) => words.push(spell(inner)));
      return words.join(" ");
    }
    if (isBuffer(item)) {
      throw new TypeError(`The attribute ${quote(name)} cannot hold a buffer: use its text()`);
    }
    const { value } = withCheckedValue({ name, value: item, flags: 0 }, true);
    return typeof value === "string" ? value : lexicalForm(value);
  };
  return items.map(spell).join("");
}
