import { Budget } from "../../automaton/budget.js";
import { remembered } from "../../base/maps.js";
import {
  type ComplexShape,
  Is,
  type Layout,
  Nil,
  type Part,
  type Shape,
  typesByTag,
} from "../../bind/model.js";
import { builtInDatatypes, Datatype, type Literal } from "../../xs/datatype.js";
import { builtInName, derivationOf } from "../../xs/derived.js";
import { parsePattern } from "../../xs/pattern-syntax.js";
import { Pattern } from "../../xs/pattern.js";
import { type SimpleType, spelled } from "../../xs/simple-type.js";
import { normalizedFor } from "../../xs/value-decoder.js";
import { xs } from "../../xs/xs.js";
import {
  type AttributeRule,
  type ElementRule,
  type Form,
  type Occurring,
  once,
  type Rule,
  Rules,
  strangersFor,
} from "./grammar.js";
import { Prefixes } from "./prefixes.js";
import { Texts } from "./texts.js";

/** Texts of these kinds are offered to a type of the user's own. */
const LIKELY_KINDS = [
  "string",
  "int",
  "decimal",
  "boolean",
  "date",
  "dateTime",
  "NCName",
  "anyURI",
  "hexBinary",
];

const EMPTY: Form = {
  name: undefined,
  attributes: [],
  texts: undefined,
  isMixed: false,
  content: undefined,
};

/** The grammar of a binding. */
export class BindingGrammar {
  readonly prefixes: Prefixes = new Prefixes(() => undefined);
  readonly roots: readonly ElementRule[];
  private readonly rules: Rules = new Rules();
  private readonly builtIns: ReadonlyMap<string, Datatype> = builtInDatatypes();
  private readonly examples: readonly string[];
  private readonly parts: Map<Part, Rule> = new Map();
  private readonly forms: Map<Shape, Form> = new Map();
  private readonly texts: Map<SimpleType<unknown>, Texts> = new Map();

  constructor(root: Part, examples: readonly string[]) {
    this.examples = examples;
    this.roots = [this.rule(root) as ElementRule];
    this.rules.finish();
  }

  private rule(part: Part): Rule {
    const { rules } = this;
    const { is, name, shape, traits } = part;
    return remembered(this.parts, part, () => {
      if (is === Is.Wildcard) {
        const strangers = strangersFor(part.wildcard).map((each) =>
          rules.element(each, {}, () => ({ own: this.form(shape), others: [] })),
        );
        return rules.group("choice", strangers.map(once));
      }
      if (is !== Is.Element) {
        return rules.group(
          is === Is.Sequence ? "sequence" : "choice",
          this.occurring(part.members.children),
        );
      }
      const hasDefault = (part.fallback ?? traits?.defaultText) !== undefined;
      return rules.element(
        name,
        { isNillable: part.nil !== Nil.Never && shape.is !== "any", hasDefault },
        () => {
          if (traits?.abstract === true) return { own: undefined, others: [] };
          if (shape.is !== "complex" && shape.is !== "subtypes") {
            return { own: this.form(shape), others: [] };
          }
          const concrete = (types: readonly ComplexShape[]): Form[] =>
            types.filter(({ isAbstract }) => !isAbstract).map((type) => this.form(type));
          const others = shape.is === "complex" ? [] : concrete([...typesByTag(shape).values()]);
          return { own: concrete([shape.is === "complex" ? shape : shape.base]).at(0), others };
        },
      );
    });
  }

  private occurring(parts: readonly Part[]): Occurring[] {
    return parts.map((part) => ({ rule: this.rule(part), min: part.min, max: part.max }));
  }

  private form(shape: Shape): Form {
    return remembered(this.forms, shape, () => {
      if (shape.is === "simple") return { ...EMPTY, texts: this.textsOf(shape.type) };
      if (shape.is === "array") return { ...EMPTY, content: this.occurring([shape.item])[0] };
      if (shape.is !== "complex") return { ...EMPTY, texts: this.textsOf(xs.string) };
      const { content } = shape.layout;
      return {
        name: shape.name,
        attributes: this.attributesOf(shape.layout),
        texts: content?.is === Is.Text ? this.textsOf(content.simpleType) : undefined,
        isMixed: content?.is === Is.Mixed,
        content:
          content?.is === Is.Mixed
            ? { rule: this.rule(content), min: 0, max: Infinity }
            : this.childrenOf(shape),
      };
    });
  }

  private childrenOf({ layout: { children }, together }: ComplexShape): Occurring {
    const members = this.occurring(children).map((member, at) =>
      together?.includes(children[at].key) === true ? { ...member, min: 1 } : member,
    );
    return {
      rule: this.rules.group("sequence", members),
      min: together === undefined ? 1 : 0,
      max: 1,
    };
  }

  private attributesOf({ attributes, otherAttributes }: Layout): AttributeRule[] {
    const strangers = otherAttributes === undefined ? [] : strangersFor(otherAttributes.wildcard);
    return [
      ...attributes.map(({ name, simpleType, min }) => ({
        name,
        texts: this.textsOf(simpleType),
        isRequired: min > 0,
        hasDefault: false,
      })),
      ...strangers.map((name) => ({
        name,
        texts: this.textsOf(xs.string),
        isRequired: false,
        hasDefault: false,
      })),
    ];
  }

  private textsOf(type: SimpleType<unknown>): Texts {
    return remembered(this.texts, type, () => {
      const takes = (text: string): boolean => {
        const value = type.decode(normalizedFor(type, text), this.prefixes);
        return value !== undefined && type.encode(value, this.prefixes) !== undefined;
      };
      return new Texts(this.datatypeOf(type), this.prefixes, undefined, this.examples, takes);
    });
  }

  /** It says only what to try. A binding does not follow IDs, so they are plain names. */
  private datatypeOf(type: SimpleType<unknown>): Datatype {
    const derivation = derivationOf(type);
    if (derivation === undefined) {
      const name = builtInName(type)
        ?.replace(/^(IDREFS|ENTITIES)$/, "NMTOKENS")
        .replace(/^(ID|IDREF|ENTITY)$/, "NCName");
      const members = (): Datatype[] =>
        LIKELY_KINDS.flatMap((kind) => this.builtIns.get(kind) ?? []);
      return (
        this.builtIns.get(name ?? "") ??
        new Datatype({ label: type.name, members: members(), whitespace: "preserve" })
      );
    }
    if (derivation.by === "union") {
      return new Datatype({
        label: "union",
        members: derivation.members.map((member) => this.datatypeOf(member)),
        whitespace: "preserve",
      });
    }
    const base = this.datatypeOf(derivation.base);
    if (derivation.by === "facets") {
      const patterns = derivation.patterns.map(
        (source) => new Pattern([source], [parsePattern(source)], new Budget()),
      );
      return base.restricted({
        facets: { ...base.facets, ...derivation.facets },
        patterns: [...base.patterns, ...patterns],
      });
    }
    if (derivation.by !== "enumeration") {
      return derivation.by === "text" ? base : new Datatype({ label: "list", item: base });
    }
    const context = this.prefixes;
    const texts = derivation.values.map((value) => spelled(type.encode(value, context) ?? ""));
    return base.restricted({
      enumeration: new Map(
        texts.map((text): [string, Literal] => [base.keyOf(text, context), { text, context }]),
      ),
    });
  }
}
