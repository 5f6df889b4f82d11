import { quote, refuse, requireString, XmlError } from "../../base/errors.js";
import { Assembler } from "../../buffer/assembler.js";
import { type AttributeValue, withCheckedValue } from "../../buffer/start-tag.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { isWhitespace } from "../../infoset/characters.js";
import type { DocumentInfo } from "../../infoset/items.js";
import { lexicalForm } from "../../infoset/lexical.js";
import { declarationName } from "../../infoset/names.js";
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

type TemplateStep = (assembler: Assembler, values: readonly TemplateValue[]) => void;

interface Template {
  readonly info: DocumentInfo;
  readonly steps: readonly TemplateStep[];
}

const templates = new WeakMap<readonly string[], Template>();

/**
 * A buffer from markup with values in it. A value can stand as content or in an attribute's value,
 * and is always text, never markup. The markup is parsed once for each place where this is written.
 */
export function xml(markup: TemplateStringsArray, ...values: readonly TemplateValue[]): XmlBuffer {
  let template = templates.get(markup);
  if (template === undefined) {
    const parts: unknown = markup;
    if (!Array.isArray(parts) || !("raw" in parts) || parts.length !== values.length + 1) {
      throw new TypeError(
        "xml is a tag for a template, as in xml`<a>${value}</a>`; for a string, use parseXml",
      );
    }
    templates.set(markup, (template = compileTemplate(markup)));
  }
  const assembler = new Assembler({ info: template.info, systemId: undefined });
  for (const step of template.steps) step(assembler, values);
  return bufferOf(assembler.finish());
}

function compileTemplate(parts: readonly string[]): Template {
  for (const part of parts) requireString(part, "A template's markup, with valid escapes only,");
  // Private-use characters can be in text and values, and in no name.
  const decoded = parts
    .join("")
    .replace(/&#(\w+);/g, (_, body: string) => String.fromCharCode(referencedCode(body)));
  let marker = "\uf8ff\uf8fe";
  while (decoded.includes(marker)) marker += "\uf8fe";
  const parsed = parseMarkup(withPlaceholders(parts, marker), marker);
  const mixture = (text: string): Mixture =>
    text
      .split(new RegExp(`${marker}(\\d+);`))
      .map((part, at) => (at % 2 === 0 ? part : Number(part)))
      .filter((part) => part !== "");
  const steps: TemplateStep[] = [];
  let declarations: (readonly [string, Mixture])[] = [];
  parsed.replay({
    startPrefixMapping: (prefix, uri) => declarations.push([declarationName(prefix), mixture(uri)]),
    startElement({ qualifiedName }, given): void {
      const attributes = [
        ...declarations,
        ...Array.from(
          given,
          ({ name, value }) => [name.qualifiedName, mixture(value as string)] as const,
        ),
      ];
      declarations = [];
      steps.push((assembler, values) => {
        const entries = attributes.map(([name, parts]) => ({
          name,
          value: attributeValue(name, parts, values),
          flags: 0,
        }));
        assembler.start(qualifiedName, entries);
      });
    },
    endElement: () => steps.push((assembler) => assembler.end()),
    text(text): void {
      for (const part of mixture(text)) {
        steps.push((assembler, values) =>
          addContent(assembler, typeof part === "string" ? part : values[part]),
        );
      }
    },
    cdata: (text) => steps.push((assembler) => assembler.cdata(text)),
    comment: (text) => steps.push((assembler) => assembler.comment(text)),
    processingInstruction: (target, data) =>
      steps.push((assembler) => assembler.instruction(target, data)),
  });
  return { info: rangeOf(parsed).store.info, steps };
}

/** Markup that is a document is read as one, so that the space in its prolog is not content. */
function parseMarkup(markup: string, marker: string): XmlBuffer {
  try {
    const forest = parseXml(markup, { fragment: true });
    if (forest.treeCount !== 1) return forest;
    for (const cursor = Cursor.over(rangeOf(forest)); cursor.advance();) {
      if (isStart(cursor.op)) cursor.skipToEnd();
      else if (cursor.op === Op.CData || (isText(cursor.op) && !isWhitespace(cursor.text))) {
        return forest;
      }
    }
    return /^&|;$/.test(markup) ? forest : parseXml(markup);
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

function isList(value: unknown): value is Iterable<TemplateValue> {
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

function addContent(assembler: Assembler, value: TemplateValue): void {
  if (value === undefined) return;
  if (isBuffer(value)) assembler.append(rangeOf(value));
  else if (isTyped(value)) assembler.typedValue(value);
  else if (isList(value)) for (const item of value) addContent(assembler, item);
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
  if (items.length === 1 && !isList(items[0]) && !isBuffer(items[0])) return items[0];
  const spell = (item: TemplateValue): string => {
    if (isList(item)) {
      return Array.from(item)
        .filter((inner) => inner !== undefined)
        .map(spell)
        .join(" ");
    }
    if (isBuffer(item)) {
      throw new TypeError(`The attribute ${quote(name)} cannot hold a buffer: use its text()`);
    }
    const { value } = withCheckedValue({ name, value: item, flags: 0 }, true);
    return typeof value === "string" ? value : lexicalForm(value);
  };
  return items.map(spell).join("");
}
