// Finds the names of class members that nothing outside the library can know. The build for the web
// shortens them, since a user's minifier cannot.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import ts from "typescript";

const { resolve } = createRequire(import.meta.url);

function filesIn(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => readFileSync(join(folder, path), "utf8"));
}

/** Every word of the public API, and of the APIs that the library calls or implements. */
function outerWords() {
  const folderOf = (name) => dirname(resolve(`${name}/package.json`));
  const declarations = [
    ...filesIn("test/api", /\.md$/),
    ...filesIn(join(folderOf("typescript"), "lib"), /^lib\.(es|dom).*\.d\.ts$/),
    ...["immer", "fast-check"].flatMap((name) => filesIn(folderOf(name), /\.d\.ts$/)),
  ];
  return declarations.flatMap((text) => text.replace(/\/\*[^]*?\*\//g, "").match(/\w+/g) ?? []);
}

/** Keys of plain objects that are common in a bundle, and that nothing reads by a computed name. */
const INNER_KEYS = `fragments words isFragment attributeLists narrow wide repeatCount xml11 farEnds
  outerBindings inForce operand locates fragmentWords outerAttributes afterStart afterEnd
  isBetweenPieces scratchBytes shortestRun givenCount dropsGaps splitsGroup restartsAtDeclaration
  bytesTaken laterAttribute refusesDoctype heedsText writeUtf16 altersValues isTokenized`.split(
  /\s+/,
);

/** Any other name is kept if it is also a key of a plain object, a word in a string, or a function's name. */
export function innerNames() {
  const members = new Set();
  const outer = new Set(outerWords());
  const kept = new Set(outer);
  const visit = (node) => {
    const { name, parent } = node;
    if (ts.isStringLiteral(node)) kept.add(node.text);
    else if (name !== undefined && ts.isIdentifier(name)) {
      if (ts.isClassLike(parent)) members.add(name.text);
      else if (ts.isObjectLiteralExpression(parent) || ts.isTypeElement(node)) kept.add(name.text);
    }
    ts.forEachChild(node, visit);
  };
  for (const text of filesIn("src", /^(?!kernel.assembly).*\.ts$/)) {
    visit(ts.createSourceFile("", text, ts.ScriptTarget.Latest, true));
  }
  return [
    ...[...members].filter((name) => !kept.has(name)),
    ...INNER_KEYS.filter((name) => !outer.has(name)),
  ];
}
