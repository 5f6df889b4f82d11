/** The attributes of a start tag: XML Schema's own (§3.3.4), and those of its type (§3.4.4). */
import { alternatives, quote } from "../../base/errors.js";
import { type ExpandedName, expandedName, type QName, splitName } from "../../infoset/names.js";
import type { Cursor } from "../../store/cursor.js";
import { Datatype } from "../../xs/datatype.js";
import { normalizedFor } from "../../xs/value-decoder.js";
import { allows } from "../../xs/wildcard.js";
import { xs } from "../../xs/xs.js";
import { builtInTypes } from "../model/built-in-types.js";
import { once, Process, type SimpleDefinition } from "../model/components.js";
import { derivesFrom, describeType } from "../model/derivation.js";
import type { Context } from "./context.js";
import type { Identities } from "./identities.js";
import type { AttributePlan, Plans, Term, TypePlan } from "./plans.js";
import { wrongNamespace } from "./wording.js";

const instanceTypes = /* @__PURE__ */ once((): Readonly<Record<string, Datatype>> => {
  const [type, nil, uri] = ["QName", "boolean", "anyURI"].map((name) =>
    (builtInTypes().get(name) as SimpleDefinition).datatype(),
  );
  return {
    type,
    nil,
    noNamespaceSchemaLocation: uri,
    schemaLocation: new Datatype({ label: "list", item: uri }),
  };
});

/** Nearly every hint: a namespace and an address, which are sure to be URIs. */
const PLAIN_ADDRESSES =
  /^(?:[a-z]+:(?:\/\/)?\w[\w.:/-]*|[\w.][\w./-]*)(?: +(?:[a-z]+:\/\/\w|[\w.])[\w./-]*)?$/;

export class StartTags {
  private readonly plans: Plans;
  private readonly context: Context;
  /** The terms of the attributes of the tag that is being checked. */
  private readonly terms: Term[] = [];

  constructor(plans: Plans, context: Context) {
    this.plans = plans;
    this.context = context;
  }

  /**
   * Must come first for a tag that has attributes. Gives the element's type, by its `xsi:type` or
   * else `declared`, or null if that is at fault. It also sees to `xsi:nil`.
   */
  typeAt(tag: Cursor, declared: TypePlan | undefined): TypePlan | undefined | null {
    const { context, terms, plans } = this;
    let type: TypePlan | undefined | null = declared;
    for (let index = 0, count = tag.attributeCount; index < count; index++) {
      const { isInstance, localName } = (terms[index] = plans.termOf(tag.attributeName(index)));
      if (!isInstance) continue;
      const { qualifiedName } = tag.attributeName(index).qname;
      const text = tag.attributeValue(index);
      const plan = localName === "type" ? this.typeNamed(text) : undefined;
      if (plan !== undefined) type = this.allowedType(plan, declared, qualifiedName);
      else if (localName.endsWith("Location") && PLAIN_ADDRESSES.test(text)) continue;
      else if (
        !context.checkValue(instanceTypes()[localName], text, context, undefined, qualifiedName)
      ) {
        return null;
      } else if (localName === "type") {
        type = this.refuseType(
          "a type that the schema defines",
          expandedName(xs.QName.decode(normalizedFor(xs.QName, text), context) as QName),
          qualifiedName,
        );
      } else if (
        localName === "nil" &&
        !this.takesNil(normalizedFor(xs.boolean, text), qualifiedName)
      ) {
        return null;
      }
    }
    return type;
  }

  /** Whether each attribute is declared, is valid and names nothing, and none is missing. */
  arePlainlyValid(tag: Cursor, type: TypePlan): boolean {
    let required = 0;
    for (let index = tag.attributeCount - 1; index >= 0; index--) {
      const term = this.plans.termOf(tag.attributeName(index));
      const plan = type.attributes.get(term);
      if (
        plan === undefined ||
        term.isInstance ||
        plan.constraint?.isFixed === true ||
        plan.datatype.hasNames
      ) {
        return false;
      }
      if (
        !plan.datatype.takesAnyText &&
        plan.datatype.misfit(tag.attributeValue(index), this.context) !== undefined
      ) {
        return false;
      }
      if (plan.isRequired) required++;
    }
    return required === type.requiredCount;
  }

  /** `identities` is given if any of them is at work. */
  checkAttributes(
    tag: Cursor,
    type: TypePlan,
    identities: Identities | undefined,
    depth: number,
  ): void {
    const { context, terms } = this;
    const count = tag.attributeCount;
    let required = 0;
    let hasId = type.declaresId;
    let strays: QName[] | undefined;
    for (let index = 0; index < count; index++) {
      const term = terms[index];
      const declared = type.attributes.get(term);
      const plan = declared ?? (term.isInstance ? undefined : wildcardPlan(type, term));
      if (declared?.isRequired === true) required++;
      if (plan === null) (strays ??= []).push(tag.attributeName(index).qname);
      if (plan === undefined && term.isInstance && identities !== undefined) {
        const text = tag.attributeValue(index);
        const datatype = instanceTypes()[term.localName];
        identities.attribute(term, depth, () => ({ key: datatype.keyOf(text, context), text }));
      }
      if (
        !plan ||
        (plan.datatype.takesAnyText && plan.constraint === undefined && identities === undefined)
      ) {
        continue;
      }
      const { qname } = tag.attributeName(index);
      const text = tag.attributeValue(index);
      if (!context.checkValue(plan.datatype, text, context, plan.constraint, qname.qualifiedName)) {
        continue;
      }
      if (declared === undefined && plan.datatype.naming === "ID") {
        // §3.4.4, clause 5.
        if (hasId) {
          context.fail(
            "Expected one attribute of type xs:ID at most, but found another",
            qname.qualifiedName,
          );
        }
        hasId = true;
      }
      identities?.attribute(qname, depth, () => ({
        key: plan.datatype.keyOf(text, context),
        text,
      }));
    }
    if (strays !== undefined || required < type.requiredCount) {
      this.reportNames(type, strays ?? [], count);
    }
    if (identities === undefined && !type.hasNamingDefaults) return;
    for (const { name, datatype, constraint } of this.absent(type, count)) {
      if (constraint === undefined) continue;
      const { text, context: schema } = constraint;
      if (datatype.hasNames) context.checkValue(datatype, text, schema, undefined, name.localName);
      identities?.attribute(name, depth, () => ({ key: datatype.keyOf(text, schema), text }));
    }
  }

  private typeNamed(given: string): TypePlan | undefined {
    const text = normalizedFor(xs.QName, given);
    const [prefix, localName] = splitName(text);
    const namespaceURI = text.startsWith(":") ? undefined : this.context.lookupNamespaceURI(prefix);
    return namespaceURI === undefined
      ? undefined
      : this.plans.namedType({ namespaceURI, localName });
  }

  private allowedType(
    plan: TypePlan,
    declared: TypePlan | undefined,
    attribute: string,
  ): TypePlan | null {
    const named = plan.definition;
    const base = declared?.definition;
    const blocked =
      (this.context.frame.element?.declaration.block ?? 0) |
      (base?.is === "complex" ? base.block : 0);
    if (base === undefined || derivesFrom(named, base, blocked)) return plan;
    const how = derivesFrom(named, base, 0) ? " in a way that is not blocked" : "";
    return this.refuseType(
      `a type that derives from ${describeType(base)}${how}`,
      describeType(named),
      attribute,
    );
  }

  private refuseType(expected: string, found: string, attribute: string): null {
    this.context.fail(`Expected ${expected}, but found ${found}`, attribute);
    return null;
  }

  private takesNil(text: string, attribute: string): boolean {
    const { context } = this;
    const { frame } = context;
    const declaration = frame.element?.declaration;
    if (declaration === undefined) return true;
    frame.isNil = text === "true" || text === "1";
    const isFixed = frame.isNil && declaration.constraint?.isFixed === true;
    if (declaration.isNillable && !isFixed) return true;
    context.fail(
      `Expected no xsi:nil, since the element ${isFixed ? "has a fixed value" : "is not nillable"}, but found one`,
      attribute,
    );
    return false;
  }

  private absent({ attributes }: TypePlan, count: number): AttributePlan[] {
    const given = new Set(this.terms.slice(0, count));
    return [...attributes].filter(([term]) => !given.has(term)).map(([, plan]) => plan);
  }

  /** An attribute that is not allowed may be one that is missing, misspelled. That is one problem. */
  private reportNames(type: TypePlan, strays: readonly QName[], count: number): void {
    const { context } = this;
    const absent = this.absent(type, count);
    const missing = absent.filter(({ isRequired }) => isRequired);
    const names = absent.map(({ name }) => name);
    const listed = (some: readonly ExpandedName[]): string =>
      alternatives(some.map(({ localName }) => quote(localName)));
    for (const stray of strays) {
      const meant = missing.splice(
        Math.max(
          missing.findIndex(({ name }) => name.localName === stray.localName),
          0,
        ),
        1,
      );
      const allowed = meant.length > 0 ? meant.map(({ name }) => name) : names;
      const isUndeclared =
        type.wildcard !== undefined && allows(type.wildcard.namespaces, stray.namespaceURI);
      const expected = isUndeclared
        ? "an attribute that the schema declares"
        : allowed.length === 0
          ? "no other attribute"
          : `the attribute ${listed(allowed)}`;
      context.fail(
        wrongNamespace("attribute", stray, names) ??
          `Expected ${expected}, but found ${quote(stray.qualifiedName)}`,
        stray.qualifiedName,
      );
    }
    for (const { name } of missing) {
      context.fail(
        `Expected the attribute ${listed([name])}, which is required, but it is missing`,
      );
    }
  }
}

/** Undefined if the attribute is allowed and not checked, and null if it is not allowed. */
function wildcardPlan({ wildcard }: TypePlan, term: Term): AttributePlan | undefined | null {
  if (wildcard === undefined || !allows(wildcard.namespaces, term.namespaceURI)) return null;
  if (wildcard.process === Process.Skip) return undefined;
  return term.attribute ?? (wildcard.process === Process.Strict ? null : undefined);
}
