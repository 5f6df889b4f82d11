/** XPath 1.0 §3.7, with `*:name` and `Q{uri}name`. */
import { quote, XmlError } from "../base/errors.js";
import { isSpace, NAME_CHARACTERS, NAME_START } from "../infoset/characters.js";

const LONGEST_EXPRESSION = 100_000;

export interface Token {
  readonly kind: "name" | "variable" | "literal" | "number" | "symbol" | "end";
  /** Without a literal's quotes or a variable's dollar sign. An operator name is a symbol. */
  readonly text: string;
  readonly offset: number;
}

export function refuseXPath(reason: string, offset?: number): never {
  throw new XmlError("invalid-xpath", reason, { offset });
}

let patterns: readonly (readonly [Token["kind"], RegExp])[] | undefined;

function makePatterns(): NonNullable<typeof patterns> {
  const name = `[${NAME_START}][${NAME_CHARACTERS}]*`;
  const local = `(?:${name}|\\*)`;
  return [
    ["number", /\d+(?:\.\d*)?|\.\d+/y],
    ["literal", /"[^"]*"|'[^']*'/y],
    ["variable", new RegExp(`\\$${name}(?::${name})?`, "uy")],
    ["name", new RegExp(`Q\\{[^{}]*\\}${local}|${name}(?::${local})?|\\*(?::${name})?`, "uy")],
    ["symbol", /\/\/|::|\.\.|[!<>]=|[-/.()[\]@,|+=<>]/y],
  ];
}

const OPERATOR_NAME = /(?:and|or|mod|div)(?![\p{L}_:])|\*/uy;

export function tokenize(expression: string): Token[] {
  if (expression.length > LONGEST_EXPRESSION) {
    refuseXPath(
      `An expression can have ${LONGEST_EXPRESSION} characters at most`,
      LONGEST_EXPRESSION,
    );
  }
  const tokens: Token[] = [];
  for (let offset = 0; ;) {
    while (isSpace(expression.charCodeAt(offset))) offset++;
    if (offset === expression.length) return [...tokens, { kind: "end", text: "", offset }];
    const [kind, written] = match(expression, offset, endsOperand(tokens.at(-1)));
    const text =
      kind === "literal" ? written.slice(1, -1) : written.slice(kind === "variable" ? 1 : 0);
    tokens.push({ kind, text, offset });
    offset += written.length;
  }
}

/** After an operand, `*` and the four operator names are operators. */
function endsOperand(token: Token | undefined): boolean {
  return (
    token !== undefined && (token.kind !== "symbol" || [")", "]", ".", ".."].includes(token.text))
  );
}

function match(
  expression: string,
  offset: number,
  wantsOperator: boolean,
): [Token["kind"], string] {
  patterns ??= makePatterns();
  const candidates = wantsOperator ? [["symbol", OPERATOR_NAME] as const, ...patterns] : patterns;
  for (const [kind, pattern] of candidates) {
    pattern.lastIndex = offset;
    const found = pattern.exec(expression);
    if (found !== null) return [kind, found[0]];
  }
  const character = String.fromCodePoint(expression.codePointAt(offset) ?? 0);
  const isQuote = character === '"' || character === "'";
  return refuseXPath(
    isQuote ? "This string has no closing quote" : `${quote(character)} means nothing here`,
    offset,
  );
}
