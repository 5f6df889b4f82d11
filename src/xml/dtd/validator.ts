import type { State } from "../../automaton/automaton.js";
import { Allowance } from "../../automaton/budget.js";
import type { Leaf } from "../../automaton/expression.js";
import { alternatives, type Place, quote, quotedAlternatives } from "../../base/errors.js";
import { itemsIn } from "../../base/strings.js";
import { TextMap, TextSet } from "../../base/text-map.js";
import { collapseSpaces, type Dtd } from "./dtd.js";
import type { EntityResolver } from "./resolver.js";
import {
  type AttributeRule,
  describeType,
  type ElementRule,
  isOfType,
  type Report,
  reportUnread,
  Rules,
} from "./rules.js";
import type { Content, DocumentValidator, GivenAttributes, ValidatedSource } from "./validation.js";

type ModelState = State<string, Leaf<string>>;

/** An element whose content is being checked. */
interface OpenContent {
  readonly rule: ElementRule | undefined;
  /** Undefined after a child that was not allowed, since what should follow is then unknown. */
  state: ModelState | undefined;
  /** Whether a fault in its text has been reported. One for each element is enough. */
  hasBadText: boolean;
}

/** A DTD that was given as text. */
export interface CompiledDtd {
  readonly rules: Rules;
  readonly declarations: Dtd;
}

/** Checks one document against the validity constraints of XML 1.0 and 1.1. */
export class Validator implements DocumentValidator {
  readonly listener: Rules | undefined;
  readonly offered: Dtd | undefined;
  readonly resolveEntity: EntityResolver | undefined;
  heedsText: boolean = false;
  private readonly source: ValidatedSource;
  private readonly report: Report;
  private readonly rules: Rules;
  private readonly allowance: Allowance = new Allowance();
  private readonly open: OpenContent[] = [];
  private rootName: string | undefined = undefined;
  private hasRules: boolean;
  private readonly ids: TextSet = new TextSet();
  /** The IDs that have been referred to and not yet met, with the first reference to each. */
  private readonly awaited: TextMap<{ subject: string; place: Place }> = new TextMap();

  constructor(
    source: ValidatedSource,
    report: Report,
    given: CompiledDtd | undefined,
    resolveEntity: EntityResolver | undefined,
  ) {
    this.resolveEntity = resolveEntity;
    this.source = source;
    this.report = report;
    this.rules = given?.rules ?? new Rules(report, () => source.place());
    this.listener = given === undefined ? this.rules : undefined;
    this.offered = given?.declarations;
    this.hasRules = given !== undefined;
  }

  doctype(name: string): void {
    if (this.listener === undefined) return;
    this.rootName = name;
    this.hasRules = true;
    this.rules.finish();
  }

  /** §2.8 and §3. */
  startTag(name: string, attributes: GivenAttributes): void {
    const { open, rootName } = this;
    const rule = this.rules.elements.get(name);
    this.rules.budget.allowance = this.allowance;
    if (open.length > 0) this.checkChild(open[open.length - 1], name);
    else if (!this.hasRules) {
      this.report("There is no DOCTYPE to validate against: add one, or give dtd() a text");
    } else if (rootName !== undefined && name !== rootName && !this.source.isFragment) {
      this.report(`The root element is ${quote(name)}, but the DOCTYPE says ${quote(rootName)}`);
    }
    if (rule?.content === undefined && this.hasRules) {
      this.report(`The element ${quote(name)} is not declared`);
    }
    if (rule !== undefined) this.checkAttributes(rule, attributes);
    open.push({
      rule,
      state: rule?.content === "children" ? rule.model.start : undefined,
      hasBadText: false,
    });
    this.heedsText = allowsNoText(rule);
  }

  endTag(): void {
    const { open } = this;
    const { rule, state } = open.pop() as OpenContent;
    this.rules.budget.allowance = this.allowance;
    if (rule !== undefined && state !== undefined && !rule.model.mayEnd(state)) {
      this.report(`${quote(rule.name)} ends too early: ${expectation(rule, state)}`);
    }
    this.heedsText = open.length > 0 && allowsNoText(open[open.length - 1].rule);
  }

  content(kind: Content): void {
    const parent = this.heedsText ? this.open[this.open.length - 1] : undefined;
    if (parent?.rule === undefined || parent.hasBadText) return;
    const { rule, state } = parent;
    let fault: string | undefined;
    if (rule.content === "EMPTY") {
      fault = `${quote(rule.name)} is declared EMPTY, but holds ${kind}`;
    } else if (kind === "whitespace") {
      if (rule.isExternal && this.isStandalone) {
        fault = standaloneFault(`${quote(rule.name)} holds whitespace between elements`);
      }
    } else if (kind === "text" || kind === "a CDATA section" || kind === "a character reference") {
      fault = `${quote(rule.name)} may hold only elements, but holds ${kind}: ${expectation(rule, state)}`;
    }
    parent.hasBadText = fault !== undefined;
    if (fault !== undefined) this.report(fault);
  }

  unread(name: string, systemId: string | undefined): void {
    reportUnread(name, systemId, this.report);
  }

  finish(): void {
    for (const [id, { subject, place }] of this.awaited) {
      this.report(`${subject} refers to the ID ${quote(id)}, which no element has`, place);
    }
    this.awaited.clear();
  }

  /** §2.9 concerns a document's own DTD. */
  private get isStandalone(): boolean {
    return this.listener !== undefined && this.source.isStandalone();
  }

  private checkChild(parent: OpenContent, name: string): void {
    const { rule, state } = parent;
    if (rule === undefined) return;
    if (state !== undefined) {
      parent.state = rule.model.step(state, name)?.state;
      if (parent.state === undefined) {
        this.report(`${misplaced(name, rule)}: ${expectation(rule, state)}`);
      }
    } else if (rule.content === "EMPTY") {
      this.report(`${misplaced(name, rule)}, which is declared EMPTY`);
    } else if (rule.content === "mixed" && !rule.mixed.has(name)) {
      this.report(
        `${misplaced(name, rule)}: expected ${rule.mixed.size === 0 ? "text" : `text${rule.mixed.size === 1 ? " or" : ","} ${quotedAlternatives(rule.mixed, rule.mixed.size)}`}`,
      );
    }
  }

  /** §3.1 and §3.3. */
  private checkAttributes(element: ElementRule, given: GivenAttributes): void {
    let expectedCount = 0;
    for (let index = 0; index < given.givenCount; index++) {
      const name = given.givenName(index);
      const rule = element.attributes.get(name);
      if (rule === undefined) {
        const declared =
          element.attributes.size === 0
            ? "none"
            : quotedAlternatives(element.attributes.keys(), element.attributes.size);
        this.report(`${subjectOf(name, element)} is not declared: it may have ${declared}`);
        continue;
      }
      if (rule.presence !== "#IMPLIED") expectedCount++;
      if (rule.type !== "CDATA" || rule.presence === "#FIXED") {
        this.checkValue(element, rule, given.givenValue(index));
      }
      if (rule.isExternal && given.wasCollapsed(index) && this.isStandalone) {
        this.report(
          standaloneFault(`${subjectOf(name, element)} has spaces that its type takes out`),
        );
      }
    }
    if (expectedCount < element.expected.length) this.checkAbsent(element, given);
  }

  private checkAbsent(element: ElementRule, given: GivenAttributes): void {
    if (!element.mindsAbsence && !this.isStandalone) return;
    const names = new TextSet(
      Array.from({ length: given.givenCount }, (_, index) => given.givenName(index)),
    );
    for (const rule of element.expected) {
      if (names.has(rule.name)) continue;
      if (rule.value === undefined) {
        this.report(`${subjectOf(rule.name, element)} is required, but is missing`);
      } else if (rule.isExternal && this.isStandalone) {
        this.report(standaloneFault(`${subjectOf(rule.name, element)} is left to its default`));
      } else this.checkNames(element, rule, rule.value);
    }
  }

  private checkValue(element: ElementRule, rule: AttributeRule, written: string): void {
    const value =
      rule.type === "CDATA" || !written.includes(" ") ? written : collapseSpaces(written);
    const isFixed = rule.presence === "#FIXED";
    if (isFixed ? value === rule.value : isOfType(rule, value)) {
      this.checkNames(element, rule, value);
    } else {
      const wanted = isFixed ? `its fixed value, ${quote(rule.value ?? "")}` : describeType(rule);
      this.report(`${subjectOf(rule.name, element)} is ${quote(value)}, but must be ${wanted}`);
    }
  }

  /** Values that name something else. */
  private checkNames(element: ElementRule, { name, type }: AttributeRule, value: string): void {
    if (type === "ID") {
      if (this.ids.has(value)) {
        this.report(
          `${subjectOf(name, element)} is ${quote(value)}, an ID that another element has already`,
        );
      }
      this.ids.add(value);
      this.awaited.delete(value);
    } else if (type === "IDREF" || type === "IDREFS") {
      for (const id of itemsIn(value)) {
        if (this.ids.has(id) || this.awaited.has(id)) continue;
        this.awaited.set(id, { subject: subjectOf(name, element), place: this.source.place() });
      }
    } else if (type === "ENTITY" || type === "ENTITIES") {
      for (const entity of itemsIn(value)) {
        const isOwn = this.source.dtd()?.entities.get(entity)?.isUnparsed === true;
        if (isOwn || this.rules.unparsedEntities.has(entity)) continue;
        this.report(
          `${subjectOf(name, element)} names ${quote(entity)}, which is not an unparsed entity`,
        );
      }
    }
  }
}

function allowsNoText(rule: ElementRule | undefined): boolean {
  return rule?.content === "children" || rule?.content === "EMPTY";
}

function subjectOf(attribute: string, element: ElementRule): string {
  return `The attribute ${quote(attribute)} of ${quote(element.name)}`;
}

function misplaced(child: string, parent: ElementRule): string {
  return `The element ${quote(child)} is not allowed here in ${quote(parent.name)}`;
}

function expectation(rule: ElementRule, state: ModelState | undefined): string {
  const model = `its model is ${quote(rule.spec)}`;
  if (state === undefined) return model;
  const choices = [...new TextSet(rule.model.allowed(state).map(({ key = "" }) => quote(key)))];
  return `expected ${alternatives(rule.model.mayEnd(state) ? [...choices, "its end"] : choices)}; ${model}`;
}

function standaloneFault(what: string): string {
  return `${what}, by a declaration outside the document, although the document says standalone="yes"`;
}
