/** Reads the regular expressions of XML Schema 1.0 Part 2, Appendix F. */
import { printable, quote, refuse, withReferences } from "../base/errors.js";
import { isSpace, NAME_CHARACTERS, NAME_START } from "../infoset/characters.js";
import { rangesOfBlock } from "./blocks.js";

export interface CharacterSet {
  readonly has: (code: number) => boolean;
  /** The characters that bound its ranges. Some may be outside it. */
  readonly edges: readonly number[];
}

export type Expression =
  | { readonly is: "set"; readonly set: CharacterSet }
  | { readonly is: "sequence" | "choice"; readonly parts: readonly Expression[] }
  | {
      readonly is: "repeat";
      readonly part: Expression;
      readonly min: number;
      readonly max: number;
    };

const DEEPEST_GROUP = 200;
const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;
const PLAIN_PUNCTUATION = `!"#$%&',/:;<=>@_\`~ `;
const CONTROLS: Readonly<Partial<Record<string, string>>> = { n: "\n", r: "\r", t: "\t" };

function range(first: number, last: number): CharacterSet {
  return { has: (code) => code >= first && code <= last, edges: [first, last] };
}

function either(sets: readonly CharacterSet[]): CharacterSet {
  return {
    has: (code) => sets.some(({ has }) => has(code)),
    edges: sets.flatMap(({ edges }) => edges),
  };
}

function opposite({ has, edges }: CharacterSet): CharacterSet {
  return { has: (code) => !has(code), edges: edges.flatMap((edge) => [edge - 1, edge + 1]) };
}

/** One of JavaScript's classes, which is asked about one character at a time. */
function platformSet(members: string): CharacterSet {
  let pattern: RegExp | undefined;
  return {
    has: (code) => (pattern ??= new RegExp(`[${members}]`, "u")).test(String.fromCodePoint(code)),
    edges: [],
  };
}

/** [37]. The capital letter is the opposite. */
const MULTI_CHARACTER: Readonly<Partial<Record<string, () => CharacterSet>>> = {
  s: () => ({ has: isSpace, edges: [] }),
  i: () => platformSet(`:${NAME_START}`),
  c: () => platformSet(`:${NAME_CHARACTERS}`),
  d: () => platformSet("\\p{Nd}"),
  w: () => platformSet("^\\p{P}\\p{Z}\\p{C}"),
};

/** Refuses a faulty pattern as `invalid-schema`, with no place. */
export function parsePattern(source: string): Expression {
  return new PatternReader(source).whole();
}

/** A pattern for a message, as the schema has it: its backslashes are not doubled. */
export function quotePattern(source: string): string {
  return `"${printable(withReferences(source))}"`;
}

class PatternReader {
  private readonly source: string;
  private readonly characters: readonly string[];
  private at: number = 0;
  private depth: number = 0;

  constructor(source: string) {
    this.source = source;
    this.characters = Array.from(source);
  }

  whole(): Expression {
    const expression = this.branches();
    return this.peek() === "" ? expression : this.fail('")" closes nothing');
  }

  private peek(ahead: number = 0): string {
    return this.characters.at(this.at + ahead) ?? "";
  }

  private take(): string {
    return this.characters.at(this.at++) ?? this.fail("it ends too early");
  }

  private accept(character: string): boolean {
    const isNext = this.peek() === character;
    if (isNext) this.at++;
    return isNext;
  }

  private fail(problem: string): never {
    refuse("invalid-schema", `${quotePattern(this.source)} is not a pattern: ${problem}`);
  }

  private nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST_GROUP) {
      refuse("limit-exceeded", `A pattern is read to ${DEEPEST_GROUP} levels`);
    }
    const result = read();
    this.depth--;
    return result;
  }

  private branches(): Expression {
    const branches: Expression[] = [];
    do {
      const parts: Expression[] = [];
      while (!["", "|", ")"].includes(this.peek())) parts.push(this.quantified(this.atom()));
      branches.push({ is: "sequence", parts });
    } while (this.accept("|"));
    return branches.length === 1 ? branches[0] : { is: "choice", parts: branches };
  }

  private quantified(part: Expression): Expression {
    if (this.accept("?")) return { is: "repeat", part, min: 0, max: 1 };
    if (this.accept("*")) return { is: "repeat", part, min: 0, max: Infinity };
    if (this.accept("+")) return { is: "repeat", part, min: 1, max: Infinity };
    if (!this.accept("{")) return part;
    const count =
      /^(\d+)(,(\d*))?$/.exec(this.upToBrace()) ?? this.fail("a count is {n}, {n,} or {n,m}");
    const min = Number(count[1]);
    const max = count.at(2) === undefined ? min : Number(count[3] || Infinity);
    return min <= max ? { is: "repeat", part, min, max } : this.fail("a count runs backwards");
  }

  private upToBrace(): string {
    let text = "";
    while (!this.accept("}")) text += this.take();
    return text;
  }

  private atom(): Expression {
    const character = this.take();
    if (character === "(") {
      const inner = this.nested(() => this.branches());
      return this.accept(")") ? inner : this.fail('"(" is not closed');
    }
    if ("?*+{".includes(character)) this.fail(`${quote(character)} has nothing to repeat`);
    if ("]}".includes(character)) this.fail(`${quote(character)} needs a backslash`);
    if (character === "[") return { is: "set", set: this.characterClass() };
    if (character === ".") {
      return { is: "set", set: { has: (code) => code !== 10 && code !== 13, edges: [] } };
    }
    const member = character === "\\" ? this.escape() : codeOf(character);
    return { is: "set", set: typeof member === "number" ? range(member, member) : member };
  }

  /** [12] to [22], after the "[". */
  private characterClass(): CharacterSet {
    const isNegative = this.accept("^");
    const members: CharacterSet[] = [];
    do members.push(this.member(members.length === 0));
    while (this.peek() !== "]" && this.peek() + this.peek(1) !== "-[");
    const group = isNegative ? opposite(either(members)) : either(members);
    if (this.accept("]")) return group;
    this.at += 2;
    const { has, edges } = opposite(this.nested(() => this.characterClass()));
    if (!this.accept("]")) this.fail("a subtraction must end its class");
    return { has: (code) => group.has(code) && has(code), edges: [...group.edges, ...edges] };
  }

  private member(isFirst: boolean): CharacterSet {
    const isHyphen = this.peek() === "-";
    const first = this.classCharacter();
    const isLast = this.peek() === "]" || this.peek() + this.peek(1) === "-[";
    if (isHyphen && !isFirst && !isLast) {
      this.fail('"-" needs a backslash, except at either end of a class');
    }
    const isRange =
      this.peek() === "-" && !"[]".includes(this.peek(1)) && this.peek(1) + this.peek(2) !== "-[";
    if (!isRange) return typeof first === "number" ? range(first, first) : first;
    this.at++;
    const last = isHyphen || this.peek() === "-" ? undefined : this.classCharacter();
    if (typeof first !== "number" || typeof last !== "number") {
      this.fail("a range needs a character at each end");
    }
    return first <= last ? range(first, last) : this.fail("a range runs backwards");
  }

  private classCharacter(): number | CharacterSet {
    const character = this.take();
    if ("[]".includes(character)) this.fail(`${quote(character)} needs a backslash`);
    return character === "\\" ? this.escape() : codeOf(character);
  }

  /** [23] to [37], after the backslash. */
  private escape(): number | CharacterSet {
    const letter = this.take();
    if ("nrt\\|.?*+(){}-[]^".includes(letter)) return codeOf(CONTROLS[letter] ?? letter);
    // The standard has no such escapes, but schemas in use do, and they can mean only one thing.
    if (PLAIN_PUNCTUATION.includes(letter)) return codeOf(letter);
    const small = letter.toLowerCase();
    const set = small === "p" ? this.property() : MULTI_CHARACTER[small]?.();
    if (set === undefined) this.fail(`\\${letter} is no escape in XML Schema`);
    return letter === small ? set : opposite(set);
  }

  private property(): CharacterSet {
    const name = this.accept("{") ? this.upToBrace() : this.fail('\\p needs a "{"');
    if (CATEGORY.test(name)) return platformSet(`\\p{${name}}`);
    const ranges = name.startsWith("Is") ? rangesOfBlock(name.slice(2)) : [];
    if (ranges.length === 0) this.fail(`there is no category or block named ${quote(name)}`);
    return either(ranges.map(([first, last]) => range(first, last)));
  }
}

function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}
