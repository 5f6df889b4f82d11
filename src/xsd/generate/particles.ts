import { addTo } from "../../base/maps.js";
import type { Wildcard } from "../../xs/wildcard.js";
import {
  type ComplexDefinition,
  type ElementDeclaration,
  leavesIn,
  type Particle,
} from "../model/components.js";
import { type Model, MOST_PARTICLES } from "../model/model.js";
import { isWellKnown } from "../model/well-known.js";
import type { ElementWriter } from "./elements.js";
import type { ModuleText } from "./module-text.js";
import { wildcardCode } from "./source-text.js";
import { groupTerm, leafTerm, leavesOf, simplified, type Term } from "./terms.js";

/** Makes particles (§3.9) into terms. */
export class ParticleWriter {
  private readonly model: Model;
  private readonly module: ModuleText;
  private readonly elements: ElementWriter;
  private count: number = 0;

  constructor(model: Model, module: ModuleText, elements: ElementWriter) {
    this.model = model;
    this.module = module;
    this.elements = elements;
  }

  /** What a type's own definition adds. */
  termsOf(type: ComplexDefinition): readonly Term[] {
    const { particle } = type.own;
    const top = simplified(
      groupTerm("sequence", particle === undefined ? [] : [this.term(particle, type)]),
    );
    return top.kind === "sequence" && top.max === 1 && top.min === 1 ? top.members : [top];
  }

  /** For mixed content: the elements and wildcards that are anywhere in some terms, each once. */
  alternativesIn(terms: readonly Term[]): Term[] {
    const byName = new Map<string | undefined, Term[]>();
    for (const term of leavesOf(terms)) {
      addTo(byName, term.leaf?.name, term);
    }
    return Array.from(byName.values(), (namesakes) => {
      const last = { ...namesakes[namesakes.length - 1], min: 1, max: 1 };
      const declarations = namesakes.flatMap(({ leaf }) => leaf?.declaration ?? []);
      const traits = new Set(
        declarations.map(
          ({ constraint, isNillable }) =>
            `${isNillable} ${constraint?.isFixed} ${constraint?.text}`,
        ),
      );
      return traits.size < 2
        ? last
        : { ...last, leaf: last.leaf && { ...last.leaf, ...this.elements.merged(declarations) } };
    });
  }

  private term(particle: Particle, owner: ComplexDefinition): Term {
    const { node, min, max, term } = particle;
    if (++this.count > MOST_PARTICLES) {
      node?.refuse(`Groups expand to over ${MOST_PARTICLES} particles`, "limit-exceeded");
    }
    const common = { min, max, documentation: node?.documentation ?? "" };
    if (term.is === "wildcard") return { ...this.wildcardTerm(term.namespaces), ...common };
    if (term.is === "element") {
      return simplified({ ...this.elementChoice(term, common.documentation, owner), ...common });
    }
    const members = term.particles.map((member) => this.term(member, owner));
    // Elements in any order are fields of their type, so an optional `all` makes each optional.
    if (term.is === "all" && min === 0) {
      return groupTerm(
        "sequence",
        members.map((member) => ({ ...member, min: 0, isNeeded: member.min > 0 })),
      );
    }
    const key = node?.kind === "group" ? (term.localName ?? "") : "";
    return simplified({
      ...groupTerm(term.is === "choice" ? "choice" : "sequence", members),
      ...common,
      key,
    });
  }

  /** An element, and all that may stand for it. */
  private elementChoice(head: ElementDeclaration, said: string, owner: ComplexDefinition): Term {
    const members = [head, ...this.substitutesFor(head, owner)]
      .filter(({ isAbstract }) => !isAbstract)
      .map((declaration) => {
        const { node, name, key } = declaration;
        const id =
          node.isGlobal && !isWellKnown(node) ? this.elements.global(declaration) : undefined;
        const code =
          id === undefined ? this.elements.declaration(declaration) : { code: id, type: id };
        const documentation = declaration === head ? said || node.documentation : "";
        return { ...leafTerm(name.localName, { ...code, name: key, declaration }), documentation };
      });
    return { ...groupTerm("choice", members), key: head.name.localName };
  }

  /**
   * A member that the head blocks stays an alternative, since a field's shape must not change. It
   * is left out where it would take an element from its rightful field.
   */
  private substitutesFor(head: ElementDeclaration, owner: ComplexDefinition): ElementDeclaration[] {
    const { model } = this;
    const heirs = model.heirsOf(head);
    if (heirs.length === 0 || head.group().length > heirs.length) return heirs;
    const family = [
      owner,
      ...(owner.node ? model.set.heirsOf(owner.node) : []).map((heir) => model.type(heir)),
    ];
    const leaves = family.flatMap((type) =>
      leavesIn(type.is === "complex" ? type.particle : undefined),
    );
    const placed = new Set(
      leaves.flatMap((leaf) => (leaf.is === "element" ? leaf.group().map(({ key }) => key) : [])),
    );
    const allowed = new Set(head.group());
    return heirs.filter((heir) => allowed.has(heir) || !placed.has(heir.key));
  }

  private wildcardTerm(wildcard: Wildcard): Term {
    const code = `${this.module.use("anyElement")}(${wildcardCode(wildcard)})`;
    return leafTerm("any", { code, type: this.module.use("XmlBuffer"), name: code });
  }
}
