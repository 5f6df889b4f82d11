/** Shows text in a failure so that nothing in it hides, and two different texts never look alike. */
import { referenceTo } from "../writer/escape.js";

/** Controls, spaces but U+0020, marks that join the letter before, and what may be drawn as nothing. */
const INVISIBLE = /(?! )[\p{C}\p{Z}\p{M}\p{Default_Ignorable_Code_Point}\u1160-\u11ff\u2800]/gu;
/** Scripts and signs that have the shapes of others. */
const CONFUSABLE = /[\p{Script=Greek}\p{Script=Cyrillic}\p{Pd}\u2018-\u201f\u2212]/u;

const CONTEXT = 60;

export function visible(text: string): string {
  return text.replace(INVISIBLE, referenceTo);
}

/** Two texts from a little before their first difference. Undefined stays as it is. */
export function contrasted(
  left: string | undefined,
  right: string | undefined,
): (string | undefined)[] {
  if (left === undefined || right === undefined) {
    return [left, right].map((text) => text && visible(text));
  }
  const sides = [Array.from(left), Array.from(right)];
  let at = 0;
  while (at < sides[0].length && sides[0][at] === sides[1][at]) at++;
  const show = (spell: (text: string) => string): string[] =>
    sides.map((characters) => {
      const before = characters.slice(Math.max(at - CONTEXT, 0), at).join("");
      const first = characters.at(at) ?? "";
      const after = characters.slice(at + 1, at + 2 * CONTEXT).join("");
      const isDisguised =
        first > "~" && (CONFUSABLE.test(first) || first.normalize("NFKC") !== first);
      return [
        at > CONTEXT ? "…" : "",
        spell(before),
        isDisguised ? referenceTo(first) : spell(first),
        spell(after),
        characters.length > at + 2 * CONTEXT ? "…" : "",
      ].join("");
    });
  const shown = show(visible);
  // One side may hold, as text, the very reference that stands for a character of the other.
  return shown[0] === shown[1] ? show((text) => visible(text.replaceAll("&", "&amp;"))) : shown;
}
