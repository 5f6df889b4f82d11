import { parseArgs, type ParseArgsConfig } from "node:util";
import { UsageError } from "./terminal.js";

type Flags = NonNullable<ParseArgsConfig["options"]>;

/** What a command line gives for a set of flags. */
export type Values<Known extends Flags> = Parsed<Known>["values"];
type Parsed<Known extends Flags> = ReturnType<
  typeof parseArgs<{ args: string[]; options: Known; allowPositionals: true }>
>;

/** What users of other tools, xmllint above all, are likely to mean. */
const MEANT: ReadonlyMap<string, string> = new Map([
  ["format", "--indent 2, with xsb convert"],
  ["pretty", "--indent 2, with xsb convert"],
  ["c14n", "--canonical --comments, with xsb convert"],
  ["exc-c14n", "--exclusive --comments, with xsb convert"],
  ["encode", "--to-encoding, with xsb convert"],
  ["xpath", "xsb query EXPR FILE"],
  ["noout", "xsb check FILE"],
  ["valid", "xsb check --valid FILE"],
  ["dtdvalid", "xsb check --dtd DTD FILE"],
  ["schema", "xsb check --schema XSD FILE"],
  ["xsd", "xsb check --schema XSD FILE"],
  ["path", "--entity-folder"],
  ["loaddtd", "--entity-folder"],
  ["noent", "--entity-folder"],
  ["dtdattr", "--entity-folder"],
  ["huge", "--max-text-length, --max-depth or another limit"],
  ["stream", "xsb split FILE"],
  ["namespace", "--ns, with xsb query"],
  ["output", "a second file name, or for xsb split a folder"],
  ["o", "a second file name, or for xsb split a folder"],
]);

/** Reads a command's arguments. A flag that it lacks gets a suggestion, and none is overruled by a later one. */
export function parseFlags<Known extends Flags>(args: string[], options: Known): Parsed<Known> {
  const known = Object.entries(options).flatMap(([name, { short }]) => [name, short ?? name]);
  const given = new Set<string>();
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== "option") continue;
    if (given.has(token.name) && options[token.name].multiple !== true) {
      throw new UsageError(`--${token.name} is given twice`);
    }
    given.add(token.name);
    if (known.includes(token.name)) continue;
    const meant = MEANT.get(token.name) ?? nearest(token.name, Object.keys(options));
    const advice = meant === undefined ? "" : `. Did you mean ${meant}?`;
    throw new UsageError(`Unknown option '${token.rawName}'${advice}`);
  }
  return parseArgs({ args, options, allowPositionals: true });
}

function nearest(wrong: string, names: readonly string[]): string | undefined {
  if (wrong.length < 3) return undefined;
  const name =
    names.find((name) => name.startsWith(wrong)) ??
    [1, 2].flatMap((slips) => names.filter((name) => isWithin(slips, wrong, name))).at(0);
  return name === undefined ? undefined : `--${name}`;
}

/** Whether so many letters added, dropped or changed make one word of the other. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === "" || b === "") return a.length + b.length <= slips;
  if (a.startsWith(b[0])) return isWithin(slips, a.slice(1), b.slice(1));
  return (
    slips > 0 &&
    (isWithin(slips - 1, a.slice(1), b) ||
      isWithin(slips - 1, a, b.slice(1)) ||
      isWithin(slips - 1, a.slice(1), b.slice(1)))
  );
}

/** The values of a repeated `--flag key=value`. `at` finds the sign that parts the two. */
export function pairsIn(
  flag: string,
  given: readonly string[] = [],
  at: (pair: string) => number = (pair) => pair.indexOf("="),
): Map<string, string> {
  return new Map(
    given.map((pair) => {
      const sign = at(pair);
      if (sign < 0) throw new UsageError(`--${flag} takes two things with = between them`);
      return [pair.slice(0, sign), pair.slice(sign + 1)];
    }),
  );
}
