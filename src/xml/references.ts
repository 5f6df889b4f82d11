import { quote, refuse } from "../base/errors.js";
import { describeCharacter, isCharacter } from "../infoset/characters.js";

/** Ends each message about a fault that the `recover` option would repair. */
export const OR_RECOVER = "; or pass the recover option to have it repaired";

/** The code for `body`, which stood between `&#` and `;` (§4.1 [66]), or NaN if it is malformed. */
export function referencedCode(body: string): number {
  if (!/^(\d+|x[\da-fA-F]+)$/.test(body)) return NaN;
  return body.startsWith("x") ? parseInt(body.slice(1), 16) : parseInt(body, 10);
}

export function referencedCharacter(body: string, xml11: boolean): string {
  const code = referencedCode(body);
  if (isCharacter(code, xml11)) return String.fromCodePoint(code);
  const written = quote(`&#${body};`);
  if (Number.isNaN(code)) {
    refuse("invalid-reference", `${written} is not a character reference${OR_RECOVER}`);
  }
  const character =
    code > 0x10ffff ? "no character" : `${describeCharacter(code)}, which XML does not allow`;
  return refuse("invalid-character", `${written} refers to ${character}${OR_RECOVER}`);
}

export function refuseBareAmpersand(): never {
  refuse(
    "invalid-reference",
    `A bare "&" is not allowed: write &amp; for an ampersand, or end the reference with ";"${OR_RECOVER}`,
  );
}

/** The HTML entities that most often stray into XML. */
const HTML_ENTITY =
  /^(nbsp|copy|reg|trade|euro|pound|yen|cent|deg|sect|para|middot|bull|hellip|times|shy|szlig|[mn]dash|[lr](aquo|[sd]quo|arr)|[a-z](acute|grave|circ|uml|tilde|cedil|ring|slash))$/i;

export function refuseUndefined(name: string): never {
  const advice = HTML_ENTITY.test(name)
    ? "It is an HTML entity, which XML does not know: write the character itself or a numeric reference"
    : "XML itself knows only &lt; &gt; &amp; &apos; and &quot;, and no HTML entity";
  refuse(
    "undefined-entity",
    `The entity ${quote(`&${name};`)} is not declared. ${advice}. Supply it in the entities option${OR_RECOVER}`,
  );
}
