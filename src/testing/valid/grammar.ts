/**
 * testing/valid/ grows documents that a schema or a binding takes. This file holds the grammar that
 * both are brought to, and works out how small each of its parts can be.
 */
import type { ExpandedName } from "../../infoset/names.js";
import { allows, type Wildcard } from "../../xs/wildcard.js";
import type { Identity } from "../../xsd/model/components.js";
import type { Texts } from "./texts.js";

/** The least that a part can hold: how many elements, and how many levels. Infinity if nothing will do. */
export interface Least {
  size: number;
  height: number;
}

export interface AttributeRule {
  readonly name: ExpandedName;
  readonly texts: Texts;
  readonly isRequired: boolean;
  /** It has a value even when it is absent. */
  readonly hasDefault: boolean;
}

/** One type that an element can have. */
export interface Form {
  /** What `xsi:type` says for it. */
  readonly name: ExpandedName | undefined;
  readonly attributes: readonly AttributeRule[];
  readonly texts: Texts | undefined;
  readonly isMixed: boolean;
  readonly content: Occurring | undefined;
}

export interface ElementRule extends Least {
  readonly is: "element";
  readonly name: ExpandedName;
  /** Its own type, unless that is abstract. */
  own: Form | undefined;
  /** Those that `xsi:type` can give it. */
  others: readonly Form[];
  readonly isNillable: boolean;
  /** It may be empty, whatever its type. */
  readonly hasDefault: boolean;
  readonly identities: readonly Identity[];
}

export interface GroupRule extends Least {
  readonly is: "sequence" | "choice" | "all";
  readonly members: readonly Occurring[];
}

export type Rule = ElementRule | GroupRule;

export interface Occurring {
  readonly rule: Rule;
  readonly min: number;
  readonly max: number;
}

const NO_CONTENT: Least = { size: 0, height: 0 };
const IMPOSSIBLE: Least = { size: Infinity, height: Infinity };

export function once(rule: Rule): Occurring {
  return { rule, min: 1, max: 1 };
}

export function leastOf(occurring: Occurring | undefined): Least {
  if (occurring === undefined || occurring.min === 0) return NO_CONTENT;
  const { rule, min } = occurring;
  return { size: rule.size === 0 ? 0 : rule.size * min, height: rule.height };
}

/** Of what an element of this form holds. */
export function leastIn(
  { attributes, texts, content }: Form,
  { hasDefault }: ElementRule,
  isNil: boolean,
): Least {
  if (attributes.some((each) => each.isRequired && each.texts.simplest === undefined)) {
    return IMPOSSIBLE;
  }
  if (isNil) return NO_CONTENT;
  return texts !== undefined && texts.simplest === undefined && !hasDefault
    ? IMPOSSIBLE
    : leastOf(content);
}

export function formsOf({ own, others }: ElementRule): readonly Form[] {
  return own === undefined ? others : [own, ...others];
}

/** A name that no schema is likely to declare, in a namespace that a wildcard takes. */
export function strangersFor(wildcard: Wildcard): ExpandedName[] {
  const uris = wildcard.only ?? ["urn:example:other", ""];
  return uris
    .filter((uri) => allows(wildcard, uri))
    .map((namespaceURI) => ({ namespaceURI, localName: "undeclared" }));
}

/** Makes the rules of one grammar. An element's forms are made later, so that no chain is too long. */
export class Rules {
  private readonly all: Rule[] = [];
  private readonly pending: (() => void)[] = [];

  element(
    name: ExpandedName,
    traits: Partial<Pick<ElementRule, "isNillable" | "hasDefault" | "identities">>,
    forms: () => Pick<ElementRule, "own" | "others">,
  ): ElementRule {
    const rule: ElementRule = {
      is: "element",
      name,
      own: undefined,
      others: [],
      isNillable: false,
      hasDefault: false,
      identities: [],
      ...traits,
      ...IMPOSSIBLE,
    };
    this.pending.push(() => Object.assign(rule, forms()));
    this.all.push(rule);
    return rule;
  }

  group(is: GroupRule["is"], members: readonly Occurring[]): GroupRule {
    const rule = { is, members, ...IMPOSSIBLE };
    this.all.push(rule);
    return rule;
  }

  /** Makes all that is left, and lowers each rule's least until none changes. */
  finish(): void {
    for (const work of this.pending) work();
    for (let hasChanged = true; hasChanged; this.all.reverse()) {
      hasChanged = false;
      for (const rule of this.all) {
        const { size, height } = measured(rule);
        hasChanged ||= size < rule.size || height < rule.height;
        Object.assign(rule, { size, height });
      }
    }
  }
}

function smallest(options: readonly Least[]): Least {
  return options.reduce(
    (a, b) => ({ size: Math.min(a.size, b.size), height: Math.min(a.height, b.height) }),
    IMPOSSIBLE,
  );
}

function measured(rule: Rule): Least {
  if (rule.is === "element") {
    const { size, height } = smallest(
      formsOf(rule).map((form) => leastIn(form, rule, rule.isNillable)),
    );
    return { size: size + 1, height: height + 1 };
  }
  const members = rule.members.map(leastOf);
  if (rule.is === "choice") return smallest(members);
  return members.reduce(
    (a, b) => ({ size: a.size + b.size, height: Math.max(a.height, b.height) }),
    NO_CONTENT,
  );
}

/** Why no element of a rule can exist. */
export function obstacleTo(root: ElementRule): string {
  const seen = new Set<Rule>();
  let owner = root;
  for (let rule: Rule | undefined = root; rule !== undefined && !seen.has(rule);) {
    seen.add(rule);
    if (rule.is !== "element") {
      if (rule.members.length === 0) {
        return `${owner.name.localName} needs an element that nothing can stand for`;
      }
      rule = rule.members.find((member) => leastOf(member).size === Infinity)?.rule;
      continue;
    }
    const form = formsOf((owner = rule)).at(0);
    if (form === undefined) {
      return `${owner.name.localName} is abstract, or has only abstract types`;
    }
    const attribute = form.attributes.find(
      ({ isRequired, texts }) => isRequired && texts.simplest === undefined,
    );
    if (attribute !== undefined) {
      return `no value was found for the attribute ${attribute.name.localName} of ${owner.name.localName}`;
    }
    if (form.texts !== undefined) return `no value was found for ${owner.name.localName}`;
    rule = form.content?.rule;
  }
  return `${owner.name.localName} must hold itself without end`;
}
