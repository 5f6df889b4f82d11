/** What a DTD asks of documents, gathered as it is read. Faults in the DTD itself are found here. */
import { Automaton } from "../../automaton/automaton.js";
import { Budget } from "../../automaton/budget.js";
import { fromNotation } from "../../automaton/expression.js";
import { type Place, quote, quotedAlternatives, refuse } from "../../base/errors.js";
import { itemsIn } from "../../base/strings.js";
import { TextMap, TextSet } from "../../base/text-map.js";
import { isNameToken, isNcName } from "../../infoset/characters.js";
import type { AttributeType } from "../../infoset/handler.js";
import type { AttributeDefinition, DeclarationListener } from "./listener.js";

export type Report = (reason: string, place?: Place) => void;

export interface AttributeRule extends AttributeDefinition {
  readonly isExternal: boolean;
  readonly allowed: TextSet;
}

const TOO_MANY_WAYS =
  "A content model is so ambiguous, or so deeply nested, that these children cannot be matched in linear time";

export class ElementRule {
  readonly name: string;
  /** Undefined if only its attributes are declared. */
  content: "EMPTY" | "ANY" | "mixed" | "children" | undefined = undefined;
  spec: string = "";
  isExternal: boolean = false;
  /** The children that mixed content allows. */
  mixed: TextSet = new TextSet();
  readonly attributes: TextMap<AttributeRule> = new TextMap();
  /** Those whose absence matters. */
  readonly expected: AttributeRule[] = [];
  /** Whether any of those is required, or has a default that names something. */
  mindsAbsence: boolean = false;
  /** The types of which it may have only one attribute, and has one. */
  readonly uniqueTypes: Set<AttributeType> = new Set();
  private compiled: Automaton<string> | undefined = undefined;

  private readonly budget: Budget;

  constructor(name: string, budget: Budget) {
    this.budget = budget;
    this.name = name;
  }

  get model(): Automaton<string> {
    return (this.compiled ??= new Automaton(fromNotation(this.spec), this.budget, TOO_MANY_WAYS));
  }
}

export class Rules implements DeclarationListener {
  readonly elements: TextMap<ElementRule> = new TextMap();
  readonly unparsedEntities: TextSet = new TextSet();
  readonly violation: Report;
  readonly budget: Budget = new Budget();
  private readonly notations: TextSet = new TextSet();
  /** What can be judged only once the whole DTD is known. */
  private readonly checks: (() => void)[] = [];
  private readonly place: () => Place;

  constructor(report: Report, place: () => Place) {
    this.violation = report;
    this.place = place;
  }

  /** §3.2 and §3.2.2. */
  element(name: string, spec: string, isExternal: boolean): void {
    const rule = this.ruleFor(name);
    if (rule.content !== undefined) {
      this.violation(`The element ${quote(name)} is declared twice`);
      return;
    }
    rule.spec = spec.replace(/[ \t\n\r]+/g, "");
    rule.isExternal = isExternal;
    if (spec === "EMPTY" || spec === "ANY") rule.content = spec;
    else if (!rule.spec.startsWith("(#PCDATA")) rule.content = "children";
    else {
      rule.content = "mixed";
      rule.mixed = this.distinct(
        rule.spec.split(/[|)*]/).slice(1).filter(Boolean),
        `The content of ${quote(name)}`,
      );
    }
  }

  /** §3.3.1 and §3.3.2. */
  attribute(element: string, definition: AttributeDefinition, isExternal: boolean): void {
    const { name, type, choices, presence, value } = definition;
    const rule = this.ruleFor(element);
    const subject = `The attribute ${quote(name)} of ${quote(element)}`;
    const attribute = { ...definition, isExternal, allowed: this.distinct(choices, subject) };
    rule.attributes.set(name, attribute);
    if (presence !== "#IMPLIED") rule.expected.push(attribute);
    rule.mindsAbsence ||=
      presence === "#REQUIRED" || (value !== undefined && /^(ID|ENTIT)/.test(type));
    if (rule.uniqueTypes.has(type)) {
      this.violation(`${subject} is its second of type ${type}, and it may have only one`);
    }
    if (type === "ID" || type === "NOTATION") rule.uniqueTypes.add(type);
    if (type === "ID" && value !== undefined) {
      this.violation(`${subject} is an ID, and so must be #IMPLIED or #REQUIRED`);
    } else if (value !== undefined && !isOfType(attribute, value)) {
      this.violation(
        `${subject} has the default ${quote(value)}, but must be ${describeType(attribute)}`,
      );
    }
    // §2.10.
    const isSpaceChoice =
      type === "ENUMERATION" && choices.every((choice) => /^(default|preserve)$/.test(choice));
    if (name === "xml:space" && !isSpaceChoice) {
      this.violation(`${subject} must be an enumeration of default, preserve or both`);
    }
    if (type !== "NOTATION") return;
    for (const notation of choices) this.requireNotation(notation, subject);
    this.later(
      () => rule.content !== "EMPTY",
      `${subject} is a notation, which an EMPTY element cannot have`,
    );
  }

  /** §4.7. */
  notation(name: string): void {
    if (this.notations.has(name)) this.violation(`The notation ${quote(name)} is declared twice`);
    this.notations.add(name);
  }

  /** §4.2.2. */
  unparsedEntity(name: string, notation: string): void {
    this.unparsedEntities.add(name);
    this.requireNotation(notation, `The entity ${quote(name)}`);
  }

  unread(name: string, systemId: string | undefined): void {
    reportUnread(name, systemId, this.violation);
  }

  finish(): void {
    for (const check of this.checks.splice(0)) check();
  }

  private ruleFor(name: string): ElementRule {
    const rule = this.elements.get(name) ?? new ElementRule(name, this.budget);
    this.elements.set(name, rule);
    return rule;
  }

  private distinct(names: readonly string[], subject: string): TextSet {
    const seen = new TextSet();
    for (const name of names) {
      if (seen.has(name)) this.violation(`${subject} lists ${quote(name)} twice`);
      seen.add(name);
    }
    return seen;
  }

  private requireNotation(name: string, subject: string): void {
    if (this.notations.has(name)) return;
    this.later(
      () => this.notations.has(name),
      `${subject} names the notation ${quote(name)}, which is not declared`,
    );
  }

  private later(holds: () => boolean, reason: string): void {
    const place = this.place();
    this.checks.push(() => {
      if (!holds()) this.violation(reason, place);
    });
  }
}

/** Without all of its text nothing can be said of a document, so that is never merely reported. */
export function reportUnread(name: string, systemId: string | undefined, report: Report): void {
  if (systemId === undefined) report(`The entity ${quote(name)} is not declared`);
  else {
    refuse(
      "not-valid",
      `Validation needs ${quote(systemId)}, which was not supplied: return it from resolveEntity`,
    );
  }
}

/** §3.3.1, and Namespaces in XML §7: the names here have no colon. */
export function isOfType({ type, allowed }: AttributeRule, value: string): boolean {
  if (type === "CDATA") return true;
  if (type === "ENUMERATION" || type === "NOTATION") return allowed.has(value);
  const isItem = type.startsWith("NMTOKEN") ? isNameToken : isNcName;
  if (!type.endsWith("S") || /^$|[\t\n\r]/.test(value)) return isItem(value);
  for (const item of itemsIn(value)) if (!isItem(item)) return false;
  return true;
}

export function describeType({ type, choices }: AttributeRule): string {
  if (choices.length > 0) return quotedAlternatives(choices, choices.length);
  const item = type.startsWith("NMTOKEN") ? "name token" : "name with no colon";
  return `${type.endsWith("S") ? `a list, each a ${item}` : `a ${item}`} (${type})`;
}
