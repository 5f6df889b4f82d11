import { refuse } from "../../base/errors.js";
import { remembered } from "../../base/maps.js";
import { expandedName } from "../../infoset/names.js";
import type { Datatype, Literal } from "../../xs/datatype.js";
import { isInstanceAttribute } from "../../xs/instance.js";
import { allows } from "../../xs/wildcard.js";
import { anySimpleType, anyType, builtInTypes } from "../../xsd/model/built-in-types.js";
import {
  type AnyName,
  type AttributeUse,
  type ComplexDefinition,
  Content,
  type ElementDeclaration,
  type Particle,
  Process,
  type SimpleDefinition,
  type TypeDefinition,
} from "../../xsd/model/components.js";
import { derivesFrom, withMembers } from "../../xsd/model/derivation.js";
import type { Model } from "../../xsd/model/model.js";
import type { SchemaNode } from "../../xsd/model/syntax.js";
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

/** Of the many types that can stand for a simple type or for `anyType`, so many serve. */
const MOST_STAND_INS = 12;
/** Types that need something elsewhere in the document, and are not used unless the schema asks. */
const NEEDY = /^xs:(IDREFS?|ENTITY|ENTITIES|NOTATION|ID)$/;

function isNarrowed({ enumeration, patterns }: Datatype): boolean {
  return enumeration !== undefined || patterns.length > 0;
}

/** The grammar of a compiled schema. */
export class SchemaGrammar {
  readonly prefixes: Prefixes;
  readonly roots: readonly ElementRule[];
  private readonly model: Model;
  private readonly rules: Rules = new Rules();
  private readonly terms: Map<unknown, Rule> = new Map();
  private readonly forms: Map<TypeDefinition, Form> = new Map();
  private readonly texts: Map<SimpleDefinition, Texts> = new Map();
  private readonly standIns: Map<TypeDefinition, TypeDefinition[]> = new Map();
  private readonly globals: Map<string, SchemaNode[]> = new Map();

  constructor(model: Model, roots: readonly string[] | undefined) {
    const { schemas } = model.set;
    this.model = model;
    this.prefixes = new Prefixes((uri) =>
      schemas.flatMap((schema) => schema.prefixesOf(uri)).find(Boolean),
    );
    this.roots = this.rootsNamed(roots);
    this.rules.finish();
  }

  private rootsNamed(names: readonly string[] | undefined): ElementRule[] {
    const { model } = this;
    if (names !== undefined) {
      return names
        .flatMap((name) => model.set.elementsNamed(name))
        .map((node) => this.element(model.element(node)));
    }
    const elements = this.globalsOf("element").map((node) => model.element(node));
    const listed = elements.filter(({ name }) => this.model.set.namespaces.has(name.namespaceURI));
    if (elements.length > 0) {
      return (listed.length > 0 ? listed : elements).map((element) => this.element(element));
    }
    // §3.3.4: an element that is not declared can still be judged by its `xsi:type`.
    const types = this.globalsOf("Type").map((node) => this.model.type(node));
    if (types.length === 0) refuse("invalid-schema", "The schema has no global element or type");
    return [
      this.rules.element({ namespaceURI: "", localName: "root" }, {}, () => ({
        own: undefined,
        others: this.concrete(types),
      })),
    ];
  }

  private globalsOf(kind: string): SchemaNode[] {
    return remembered(this.globals, kind, () =>
      [...this.model.set.globals.values()].filter((node) => node.kind.endsWith(kind)),
    );
  }

  private element(declaration: ElementDeclaration): ElementRule {
    const { name, constraint, isAbstract, block } = declaration;
    const isFixed = constraint?.isFixed === true;
    const traits = {
      isNillable: declaration.isNillable && !isFixed,
      hasDefault: constraint !== undefined,
      identities: declaration.identities(),
    };
    const forms = (): Pick<ElementRule, "own" | "others"> => {
      const type = declaration.type();
      const own = isAbstract ? undefined : this.concrete([type]).at(0);
      if (own !== undefined && constraint !== undefined) {
        const texts = own.texts && new Texts(own.texts.type, this.prefixes, constraint);
        return {
          own: isFixed ? { ...own, texts, isMixed: false, content: undefined } : own,
          others: [],
        };
      }
      const barred = block | (type.is === "complex" ? type.block : 0);
      const others = isAbstract
        ? []
        : this.standInsFor(type).filter((each) => derivesFrom(each, type, barred));
      return { own, others: this.concrete(others) };
    };
    return remembered(this.terms, declaration, () =>
      this.rules.element(name, traits, forms),
    ) as ElementRule;
  }

  private standInsFor(type: TypeDefinition): TypeDefinition[] {
    return remembered(this.standIns, type, () => {
      const { model } = this;
      if (type.is === "complex" && type.node !== undefined) {
        return type.name === undefined
          ? []
          : [type, ...model.set.heirsOf(type.node).map((node) => model.type(node))];
      }
      // A member would escape the facets of its union, so libxml2 and XML Schema 1.1 refuse it.
      if (type.is === "simple" && (type.members ? isNarrowed(type.datatype()) : !type.name)) {
        return [];
      }
      const members = type.is === "simple" ? withMembers(type) : [];
      const all = [
        ...members,
        ...this.globalsOf("simpleType").map((node) => model.type(node)),
        ...builtInTypes().values(),
      ];
      const fitting = [...new Set(all)].filter(
        (each) =>
          each.is === "simple" &&
          each.name !== undefined &&
          each !== anySimpleType() &&
          derivesFrom(each, type, 0) &&
          !NEEDY.test(each.datatype().label),
      );
      // A type that has been redefined no longer goes by its name.
      return fitting
        .filter((each) => each.name && model.globalType(each.name) === each)
        .slice(0, MOST_STAND_INS);
    });
  }

  private concrete(types: readonly TypeDefinition[]): Form[] {
    return types
      .filter((type) => type.is === "simple" || !type.isAbstract)
      .map((type) => this.form(type));
  }

  private form(type: TypeDefinition): Form {
    return remembered(this.forms, type, () => {
      const { name } = type;
      if (type.is === "simple") {
        return {
          name,
          attributes: [],
          texts: this.textsOf(type),
          isMixed: false,
          content: undefined,
        };
      }
      return {
        name,
        attributes: [
          ...[...type.attributes.values()]
            .filter((use) => !isInstanceAttribute(use.declaration.name))
            .map((use) => this.attribute(use)),
          ...this.otherAttributes(type),
        ],
        texts: type.text && this.textsOf(type.text),
        isMixed: type.content === Content.Mixed,
        content: type.particle && this.occurring(type.particle),
      };
    });
  }

  private textsOf(type: SimpleDefinition, fixed?: Literal): Texts {
    if (fixed !== undefined) return new Texts(type.datatype(), this.prefixes, fixed);
    return remembered(this.texts, type, () => new Texts(type.datatype(), this.prefixes));
  }

  private attribute({
    declaration,
    isRequired,
    constraint,
  }: Omit<AttributeUse, "node">): AttributeRule {
    const texts = this.textsOf(
      declaration.type,
      constraint?.isFixed === true ? constraint : undefined,
    );
    return { name: declaration.name, texts, isRequired, hasDefault: constraint !== undefined };
  }

  private otherAttributes({ wildcard, attributes }: ComplexDefinition): AttributeRule[] {
    if (wildcard === undefined) return [];
    const { namespaces, process } = wildcard;
    const declared = this.globalsOf("attribute")
      .map((node) => this.model.attribute(node))
      .filter(
        ({ name, type }) =>
          allows(namespaces, name.namespaceURI) &&
          !attributes.has(expandedName(name)) &&
          !type.datatype().hasNames,
      )
      .slice(0, 2)
      .map((declaration) =>
        this.attribute({ declaration, isRequired: false, constraint: declaration.constraint }),
      );
    const strangers = process === Process.Strict ? [] : strangersFor(namespaces).slice(0, 1);
    const texts = this.textsOf(anySimpleType());
    return [
      ...declared,
      ...strangers.map((name) => ({ name, texts, isRequired: false, hasDefault: false })),
    ];
  }

  private occurring({ term, min, max }: Particle): Occurring {
    const { rules, terms } = this;
    if (term.is === "element") {
      const group = term.group();
      const choice = (): Rule =>
        rules.group(
          "choice",
          group.map((member) => once(this.element(member))),
        );
      return {
        rule: group.length === 1 ? this.element(term) : remembered(terms, group, choice),
        min,
        max,
      };
    }
    const rule =
      term.is === "wildcard"
        ? remembered(terms, JSON.stringify(term), () => this.wildcard(term))
        : remembered(terms, term, () =>
            rules.group(
              term.is,
              term.particles.map((member) => this.occurring(member)),
            ),
          );
    return { rule, min, max };
  }

  private wildcard({ namespaces, process }: AnyName): Rule {
    const { rules, model } = this;
    const declared = this.globalsOf("element").filter(
      ({ name }) => process !== Process.Skip && allows(namespaces, name.namespaceURI),
    );
    const string = (): Form => this.form(builtInTypes().get("string") as TypeDefinition);
    // A strict wildcard takes an element that is not declared only for its `xsi:type`.
    const strangers = strangersFor(namespaces).map((name) =>
      rules.element(name, {}, () =>
        process === Process.Strict
          ? { own: undefined, others: [string()] }
          : { own: process === Process.Skip ? string() : this.form(anyType()), others: [] },
      ),
    );
    const known = rules.group(
      "choice",
      declared.map((node) => once(this.element(model.element(node)))),
    );
    const needsStrangers = process !== Process.Strict || declared.length === 0;
    return rules.group("choice", [...(needsStrangers ? strangers : []), known].map(once));
  }
}
