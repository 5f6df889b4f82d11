/** XPath 1.0 §2 and §3, by recursive descent. */
import { quote } from "../base/errors.js";
import { expandedName, readName, XML_NAMESPACE } from "../infoset/names.js";
import { unboundReason } from "../infoset/namespaces.js";
import {
  AXES,
  type Axis,
  type Expression,
  Kind,
  type LocationStep,
  nodeTest,
  type NodeTest,
} from "./syntax.js";
import { refuseXPath, type Token, tokenize } from "./tokens.js";

/** Compiled closures call each other as deeply as the tree is, which the stack must hold. */
const DEEPEST_EXPRESSION = 256;

/** The names that an expression can use. */
export interface Naming {
  readonly namespaces: ReadonlyMap<string, string>;
  readonly defaultNamespace: string;
}

/** Binary operators, loosest first. */
const LEVELS: readonly (readonly string[])[] = [
  ["or"],
  ["and"],
  ["=", "!="],
  ["<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "div", "mod"],
];

const NODE_TYPES: ReadonlyMap<string, Kind> = new Map([
  ["node", Kind.Any],
  ["text", Kind.Text],
  ["comment", Kind.Comment],
  ["processing-instruction", Kind.Instruction],
]);

export function parseExpression(expression: string, naming: Naming): Expression {
  return new ExpressionReader(tokenize(expression), naming).readWhole();
}

/** The parts of `local`, `prefix:local` or `Q{uri}local`. The URI is undefined for the first. */
function expandName(
  written: string,
  namespaces: Naming["namespaces"],
  offset?: number,
): [namespaceURI: string | undefined, localName: string] {
  const { namespaceURI, prefix, localName } = readName(written.replace(/^Q\{/, "{"));
  if (namespaceURI !== undefined || prefix === undefined) return [namespaceURI, localName];
  const uri = prefix === "xml" ? XML_NAMESPACE : namespaces.get(prefix);
  return [uri ?? refuseXPath(`${unboundReason(prefix)}: pass it in namespaces`, offset), localName];
}

export function functionName(
  written: string,
  namespaces: Naming["namespaces"],
  offset?: number,
): string {
  const [uri, localName] = expandName(written, namespaces, offset);
  return expandedName({ namespaceURI: uri ?? "", localName });
}

function anyNode(axis: Axis): LocationStep {
  return { axis, test: nodeTest(Kind.Any), predicates: [] };
}

class ExpressionReader {
  private readonly tokens: readonly Token[];
  private readonly naming: Naming;
  private index: number = 0;
  private depth: number = 0;

  constructor(tokens: readonly Token[], naming: Naming) {
    this.tokens = tokens;
    this.naming = naming;
  }

  readWhole(): Expression {
    const expression = this.readBinary(0);
    return this.token.kind === "end" ? expression : this.unexpected("an operator or the end");
  }

  private get token(): Token {
    return this.tokens[this.index];
  }

  private sees(symbol: string, ahead: number = 0): boolean {
    const token = this.tokens.at(this.index + ahead);
    return token?.kind === "symbol" && token.text === symbol;
  }

  private accept(symbol: string): boolean {
    const isThere = this.sees(symbol);
    if (isThere) this.index++;
    return isThere;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) this.unexpected(quote(symbol));
  }

  private unexpected(expected: string): never {
    const { kind, text, offset } = this.token;
    refuseXPath(
      `Expected ${expected}, but found ${kind === "end" ? "the end" : quote(text)}`,
      offset,
    );
  }

  private deepen(): void {
    if (++this.depth <= DEEPEST_EXPRESSION) return;
    refuseXPath(
      `An expression can be nested ${DEEPEST_EXPRESSION} deep at most`,
      this.token.offset,
    );
  }

  /** [21] to [26]. Takes the operators from `LEVELS[lowest]` on. */
  private readBinary(lowest: number): Expression {
    const { depth } = this;
    let left = this.readUnary();
    for (;;) {
      const { kind, text, offset } = this.token;
      const level = kind === "symbol" ? LEVELS.findIndex((level) => level.includes(text)) : -1;
      if (level < lowest) break;
      this.deepen();
      const operands = [left];
      // A list of alternatives can be long, and is one node.
      do {
        this.index++;
        operands.push(this.readBinary(level + 1));
      } while (level < 2 && this.sees(text));
      left = { is: text as "or", operands, offset };
    }
    this.depth = depth;
    return left;
  }

  /** [27] and [18]. */
  private readUnary(): Expression {
    const { offset } = this.token;
    if (this.accept("-")) {
      return { is: "negation", operands: [this.nested(() => this.readUnary())], offset };
    }
    const operands = [this.readPath()];
    while (this.accept("|")) operands.push(this.readPath());
    return operands.length === 1 ? operands[0] : { is: "|", operands, offset };
  }

  private nested(read: () => Expression = () => this.readBinary(0)): Expression {
    this.deepen();
    const expression = read();
    this.depth--;
    return expression;
  }

  /** [1] and [19]. */
  private readPath(): Expression {
    const { kind, text, offset } = this.token;
    if (this.sees("/") && !this.startsStep(1)) {
      this.index++;
      return { is: "path", from: "root", steps: [], offset };
    }
    if (this.sees("/") || this.sees("//")) {
      return { is: "path", from: "root", steps: this.readSteps([]), offset };
    }
    const isCall = kind === "name" && this.sees("(", 1) && !NODE_TYPES.has(text);
    if (!isCall && this.startsStep(0)) {
      return { is: "path", from: "context", steps: this.readSteps([this.readStep()]), offset };
    }
    const primary = this.readPrimary();
    const predicates = this.readPredicates();
    const from: Expression =
      predicates.length === 0 ? primary : { is: "filter", from: primary, predicates, offset };
    const steps = this.readSteps([]);
    return steps.length === 0 ? from : { is: "path", from, steps, offset };
  }

  private startsStep(ahead: number): boolean {
    const isName = this.tokens[this.index + ahead].kind === "name";
    return isName || [".", "..", "@"].some((symbol) => this.sees(symbol, ahead));
  }

  private readSteps(steps: LocationStep[]): LocationStep[] {
    for (;;) {
      if (this.accept("//")) steps.push(anyNode("descendant-or-self"));
      else if (!this.accept("/")) return steps;
      steps.push(this.readStep());
    }
  }

  /** [4]. */
  private readStep(): LocationStep {
    if (this.accept(".")) return anyNode("self");
    if (this.accept("..")) return anyNode("parent");
    let axis: Axis = "child";
    if (this.accept("@")) axis = "attribute";
    else if (this.token.kind === "name" && this.sees("::", 1)) {
      const { text, offset } = this.token;
      axis =
        AXES.find((name) => name === text) ??
        refuseXPath(`There is no axis named ${quote(text)}`, offset);
      this.index += 2;
    }
    return { axis, test: this.readNodeTest(axis), predicates: this.readPredicates() };
  }

  /** [7]. */
  private readNodeTest(axis: Axis): NodeTest {
    const { kind, text, offset } = this.token;
    if (kind !== "name") this.unexpected("a name or a node test");
    this.index++;
    if (this.accept("(")) {
      const kinds =
        NODE_TYPES.get(text) ??
        refuseXPath(`${quote(text)} is not a node type, and a function cannot be a step`, offset);
      const hasTarget = kinds === Kind.Instruction && this.token.kind === "literal";
      const target = hasTarget ? this.tokens[this.index++].text : undefined;
      this.expect(")");
      return nodeTest(kinds, target);
    }
    const kinds =
      axis === "attribute" ? Kind.Attribute : axis === "namespace" ? Kind.Namespace : Kind.Element;
    if (text.startsWith("*")) return nodeTest(kinds, text === "*" ? undefined : text.slice(2));
    const [uri, localName] = expandName(text, this.naming.namespaces, offset);
    const unprefixed = kinds === Kind.Element ? this.naming.defaultNamespace : "";
    return nodeTest(kinds, localName === "*" ? undefined : localName, uri ?? unprefixed);
  }

  /** [8]. */
  private readPredicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.accept("[")) {
      predicates.push(this.nested());
      this.expect("]");
    }
    return predicates;
  }

  /** [15] and [16]. */
  private readPrimary(): Expression {
    const { kind, text, offset } = this.token;
    if (this.accept("(")) {
      const inner = this.nested();
      this.expect(")");
      return inner;
    }
    if (kind === "symbol" || kind === "end") this.unexpected("an expression");
    this.index++;
    if (kind === "variable") return { is: "variable", name: text, offset };
    if (kind !== "name") {
      return { is: "constant", value: kind === "number" ? Number(text) : text, offset };
    }
    const operands: Expression[] = [];
    this.expect("(");
    if (!this.sees(")")) {
      do operands.push(this.nested());
      while (this.accept(","));
    }
    this.expect(")");
    return {
      is: "call",
      name: functionName(text, this.naming.namespaces, offset),
      operands,
      offset,
    };
  }
}
