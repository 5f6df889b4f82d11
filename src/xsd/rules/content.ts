/** §3.8.6: which particle an element belongs to is never in doubt, and one name has one type. */
import { type Outline, Outliner } from "../../automaton/ambiguity.js";
import { readName } from "../../infoset/names.js";
import { allows, overlap } from "../../xs/wildcard.js";
import {
  type AnyName,
  leavesIn,
  type ModelGroup,
  type Particle,
  type TypeDefinition,
} from "../model/components.js";
import type { SchemaNode } from "../model/syntax.js";

const namespacesOf = ({ term }: Particle): AnyName["namespaces"] => (term as AnyName).namespaces;

export class ContentRules {
  private readonly outliner: Outliner<string, Particle> | undefined;
  private readonly outlines: Map<ModelGroup, Outline<string, Particle>> = new Map();
  private readonly checked: Set<Particle> = new Set();
  /** The type that is being checked. */
  private type!: SchemaNode;

  constructor(allowsAmbiguity: boolean) {
    this.outliner = allowsAmbiguity
      ? undefined
      : new Outliner<string, Particle>({
          takes: (open, key) => allows(namespacesOf(open), readName(key).namespaceURI ?? ""),
          overlap: (a, b) => overlap(namespacesOf(a), namespacesOf(b)),
          clash: (key, leaf) =>
            (leaf?.node ?? this.type).refuse(
              `The content model is ambiguous: ${key ?? "an element"} could match either of two particles (unique particle attribution). To allow that, pass ambiguous: "allow"`,
            ),
        });
  }

  check(particle: Particle | undefined, type: SchemaNode): void {
    if (particle === undefined || this.checked.has(particle)) return;
    this.checked.add(particle);
    this.type = type;
    const types = new Map<string, TypeDefinition>();
    for (const leaf of leavesIn(particle)) {
      for (const element of leaf.is === "element" ? leaf.group() : []) {
        if ((types.get(element.key) ?? element.type()) !== element.type()) {
          type.refuse(`${element.key} is declared with two types in one content model`);
        }
        types.set(element.key, element.type());
      }
    }
    if (this.outliner !== undefined) this.outline(particle, this.outliner);
  }

  private outline(
    particle: Particle,
    outliner: Outliner<string, Particle>,
  ): Outline<string, Particle> {
    const { term, min, max } = particle;
    if (term.is === "element" || term.is === "wildcard") {
      const keys = term.is === "element" ? term.group().map(({ key }) => key) : undefined;
      return outliner.repeated(outliner.leaf(particle, keys), min, max);
    }
    let outline = this.outlines.get(term);
    if (outline === undefined) {
      const parts = term.particles.map((part) => this.outline(part, outliner));
      outline = term.is === "sequence" ? outliner.sequence(parts) : outliner.choice(parts);
      this.outlines.set(term, outline);
    }
    return outliner.repeated(outline, min, max);
  }
}
