import { quote, refuse } from "../base/errors.js";
import { describeCharacter, isCharacter } from "../infoset/characters.js";

/** The character for `body`, which stood between `&#` and `;` (§4.1 [66]). */
export function referencedCharacter(body: string, xml11: boolean): string {
  if (!/^(\d+|x[\da-fA-F]+)$/.test(body)) {
    refuse("invalid-reference", `${quote(`&#${body};`)} is not a character reference`);
  }
  const code = body.startsWith("x") ? parseInt(body.slice(1), 16) : parseInt(body, 10);
  if (!isCharacter(code, xml11)) {
    const character =
      code > 0x10ffff ? "no character" : `${describeCharacter(code)}, which XML does not allow`;
    refuse("invalid-character", `${quote(`&#${body};`)} refers to ${character}`);
  }
  return String.fromCodePoint(code);
}

export function refuseBareAmpersand(): never {
  refuse(
    "invalid-reference",
    'A bare "&" is not allowed: write &amp; for an ampersand, or end the reference with ";"',
  );
}

/** The HTML entities that most often stray into XML. */
const HTML_ENTITY =
  /^(nbsp|copy|reg|trade|euro|pound|yen|cent|deg|sect|para|middot|bull|hellip|times|shy|szlig|[mn]dash|[lr](aquo|[sd]quo|arr)|[a-z](acute|grave|circ|uml|tilde|cedil|ring|slash))$/i;

export function refuseUndefined(name: string): never {
  const advice = HTML_ENTITY.test(name)
    ? "It is an HTML entity, which XML does not know: write the character itself or a numeric reference"
    : "XML itself knows only &lt; &gt; &amp; &apos; and &quot;, and no HTML entity";
  refuse("undefined-entity", `The entity ${quote(`&${name};`)} is not declared. ${advice}`);
}
