/** Content models, brought to the fewest levels that say the same, and written as fields. */
import { capitalized } from "../../base/strings.js";
import { type ElementDeclaration, isOnce, times } from "../model/components.js";
import { firstFree, type ModuleText } from "./module-text.js";
import {
  arrayType,
  block,
  type Code,
  comment,
  stringLiteral,
  typeKey,
  unionType,
  valueKey,
} from "./source-text.js";

export interface Term {
  readonly kind: "element" | "sequence" | "choice";
  /** The key that it would like. A group that has none is named after its members. */
  readonly key: string;
  readonly min: number;
  readonly max: number;
  readonly members: readonly Term[];
  /** For an element or a wildcard. */
  readonly leaf?: Code & { readonly name: string; readonly declaration?: ElementDeclaration };
  /** It is optional only together with all the others of an `all` group. */
  readonly isNeeded?: boolean;
  readonly documentation: string;
}

export interface FieldCode extends Code {
  readonly key: string;
  readonly isOptional: boolean;
  /** As for a term. */
  readonly isNeeded?: boolean | undefined;
  readonly documentation: string;
}

export function groupTerm(kind: "sequence" | "choice", members: readonly Term[]): Term {
  return { kind, key: "", min: 1, max: 1, members, documentation: "" };
}

export function leafTerm(key: string, leaf: NonNullable<Term["leaf"]>): Term {
  return { kind: "element", key, min: 1, max: 1, members: [], leaf, documentation: "" };
}

/** A group whose members are simplified already. */
export function simplified(group: Term): Term {
  const { kind, max } = group;
  let { min } = group;
  const members = group.members.flatMap((given): readonly Term[] => {
    let member = given;
    if (member.max === 0) return [];
    if (kind === "choice") {
      // `(a? | b)` is `(a | b)?`, and `(a+ | b)*` is `(a | b)*`.
      const isEmpty = member.kind !== "element" && member.members.length === 0;
      if (member.min === 0 || (isEmpty && member.kind === "sequence")) min = 0;
      if (isEmpty) return [];
      if (member.min <= 1) member = { ...member, min: 1, max: max === Infinity ? 1 : member.max };
    } else if (member.kind !== "element" && member.members.length === 0) {
      if (member.kind === "sequence" || member.min === 0) return [];
    }
    return member.kind === kind && isOnce(member) ? member.members : [member];
  });
  const [only] = members;
  if (members.length !== 1 || (only.min > 1 && min !== max)) return { ...group, min, members };
  const documentation = only.documentation || group.documentation;
  return { ...only, min: times(min, only.min), max: times(max, only.max), documentation };
}

/** The elements and wildcards that are anywhere in some terms. */
export function leavesOf(terms: readonly Term[]): Term[] {
  return terms.flatMap((term) => (term.leaf === undefined ? leavesOf(term.members) : [term]));
}

/** `taken` has the keys that are in use, and gains these. */
export function fieldsOf(
  terms: readonly Term[],
  module: ModuleText,
  taken: Set<string> = new Set(),
): FieldCode[] {
  return terms.map((term) => {
    const { min, max, isNeeded, documentation } = term;
    const key = firstFree(taken, [keyOf(term)]);
    taken.add(key);
    const { code, type } = term.leaf ?? groupCode(term, module);
    if (max === 1) {
      return {
        key,
        code: min === 0 ? `${code}.optional()` : code,
        type,
        isOptional: min === 0,
        isNeeded,
        documentation,
      };
    }
    const bounds = max === Infinity ? String(min || "") : `${min}, ${max}`;
    return {
      key,
      code: `${code}.many(${bounds})`,
      type: arrayType(type),
      isOptional: false,
      documentation,
    };
  });
}

const MEMBERS_IN_A_KEY = 3;
const LONGEST_JOINED_KEY = 36;

/** A small group is named after all its elements, and any other after its first. */
function keyOf(term: Term): string {
  const { kind, key, members } = term;
  if (key !== "" || members.length === 0) return key || kind;
  const short = firstKeyIn(term) + capitalized(kind);
  if (members.length > MEMBERS_IN_A_KEY) return short;
  const [first, ...rest] = members.map(keyOf);
  const full = [first, ...rest.map(capitalized)].join(kind === "choice" ? "Or" : "And");
  return full.length <= LONGEST_JOINED_KEY ? full : short;
}

function firstKeyIn({ key, members }: Term): string {
  return key || (members.length === 0 ? "empty" : firstKeyIn(members[0]));
}

/** A group of this many members, or of attributes, is not spelled out where it is used. */
export const MEMBERS_TO_SHARE = 6;

function groupCode(term: Term, module: ModuleText): Code {
  const { kind, key, members } = term;
  const fields = fieldsOf(members, module);
  const type = kind === "choice" ? unionType(fields.map(taggedType)) : objectType(fields);
  const code = { code: `${module.use(kind)}(${objectCode(fields)})`, type };
  const wish = key === "" ? keyOf(term) : key + capitalized(kind);
  return members.length < MEMBERS_TO_SHARE ? code : module.shared(wish, code);
}

export function taggedType({
  key,
  type,
  documentation,
}: Pick<FieldCode, "key" | "type" | "documentation">): string {
  const members = [`type: ${stringLiteral(key)}`, `${comment(documentation)}value: ${type}`];
  return members[1].includes("\n") ? block(members, ";") : `{ ${members.join("; ")} }`;
}

/** `spreads` are objects of further fields. */
export function objectCode(fields: readonly FieldCode[], spreads: readonly Code[] = []): string {
  const own = fields.map(({ key, code }) => `${valueKey(key)}: ${code}`);
  return block([...spreads.map(({ code }) => `...${code}`), ...own], ",");
}

export function objectType(fields: readonly FieldCode[]): string {
  const lines = fields.map(({ key, type, isOptional, documentation }) => {
    const absent = `${type.startsWith("\n") ? "\n " : ""} | undefined`;
    return `${comment(documentation)}${typeKey(key)}${isOptional ? `?: ${type}${absent}` : `: ${type}`}`;
  });
  return block(lines, ";");
}
