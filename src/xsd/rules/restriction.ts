/** §3.9.6: whether one particle restricts another. Each test gives the reason why not, if any. */
import { allows, includesAll } from "../../xs/wildcard.js";
import {
  type AnyName,
  By,
  type ElementDeclaration,
  isEmptiable,
  isGroup,
  isOnce,
  type ModelGroup,
  modelGroup,
  type Particle,
  times,
  type TypeDefinition,
  type ValueConstraint,
} from "../model/components.js";
import { derivesFrom } from "../model/derivation.js";
import type { SchemaNode } from "../model/syntax.js";

type Reason = string | undefined;
type Occurs = Pick<Particle, "min" | "max">;

const MOST_COMPARISONS = 10_000_000;

export function keepsFixedValue(
  own: ValueConstraint | undefined,
  base: ValueConstraint | undefined,
  type: TypeDefinition,
): boolean {
  if (base?.isFixed !== true) return true;
  const datatype = (type.is === "simple" ? type : type.text)?.datatype();
  const keyOf = ({ text, context }: ValueConstraint): string =>
    datatype === undefined || datatype.misfit(text, context) !== undefined
      ? text
      : datatype.keyOf(text, context);
  return own?.isFixed === true && keyOf(own) === keyOf(base);
}

export function whyNoRestriction(
  own: Particle | undefined,
  base: Particle | undefined,
  where: SchemaNode,
): Reason {
  const [ours, theirs] = [own, base].map((particle) => particle && withoutPointless(particle));
  if (ours === undefined) {
    return isEmptiable(base) ? undefined : "it is empty, and the base cannot be";
  }
  return theirs === undefined
    ? "it has elements, and the base has none"
    : new Comparison(where).compare(ours, theirs);
}

const plain = new WeakMap<ModelGroup, ModelGroup>();

/** Clause 2: with no group that says nothing, and a choice for each substitution group. */
function withoutPointless(particle: Particle): Particle | undefined {
  const { term } = particle;
  if (term.is === "wildcard") return particle;
  if (term.is === "element") {
    const members = term.group().map((member) => ({ ...particle, min: 1, max: 1, term: member }));
    return members.length === 1
      ? particle
      : { ...particle, term: modelGroup("choice", members, term.key) };
  }
  let group = plain.get(term);
  if (group === undefined) {
    const parts = term.particles.flatMap((given) => {
      const part = withoutPointless(given);
      const isInline =
        part !== undefined && part.term.is === term.is && isOnce(part) && isGroup(part.term);
      return isInline ? part.term.particles : (part ?? []);
    });
    plain.set(term, (group = { ...modelGroup(term.is, parts), mayBeEmpty: term.mayBeEmpty }));
  }
  if (group.particles.length === 0) return undefined;
  return group.particles.length === 1 && isOnce(particle)
    ? group.particles[0]
    : { ...particle, term: group };
}

/** §3.8.6: how many elements a particle can take in all. */
function totalOf({ min, max, term }: Particle): Occurs {
  if (!isGroup(term)) return { min, max };
  const totals = term.particles.map(totalOf);
  const [fewest, most] = (["min", "max"] as const).map((bound) =>
    totals
      .map((total) => total[bound])
      .reduce(term.is === "choice" ? (a, b) => Math[bound](a, b) : (a, b) => a + b),
  );
  return { min: times(min, fewest), max: times(max, most) };
}

function describe({ term }: Particle): string {
  return term.is === "element"
    ? term.key
    : term.is === "wildcard"
      ? "a wildcard"
      : `an xs:${term.is} group`;
}

function whyNotWithin(own: Occurs, base: Occurs, subject: Particle): Reason {
  if (own.min < base.min) return `${describe(subject)} may occur less often than in the base`;
  return own.max > base.max
    ? `${describe(subject)} may occur more often than in the base`
    : undefined;
}

function whyNotSameElement(own: ElementDeclaration, base: ElementDeclaration): Reason {
  if (own === base) return undefined;
  if (own.isNillable && !base.isNillable) return `${own.key} is not nillable in the base`;
  if (!keepsFixedValue(own.constraint, base.constraint, base.type())) {
    return `${own.key} must keep the base's fixed value`;
  }
  if ((base.block & ~own.block & (By.Extension | By.Restriction | By.Substitution)) !== 0) {
    return `${own.key} must block all that the base does`;
  }
  if (own.identities().length > base.identities().length) {
    return `${own.key} cannot add identity constraints`;
  }
  const isNarrower = derivesFrom(own.type(), base.type(), By.Extension);
  return isNarrower ? undefined : `the type of ${own.key} is no restriction of the base's`;
}

class Comparison {
  private readonly where: SchemaNode;
  private count: number = 0;

  constructor(where: SchemaNode) {
    this.where = where;
  }

  compare(own: Particle, base: Particle): Reason {
    if (++this.count > MOST_COMPARISONS) {
      this.where.refuse(
        `A restriction is checked in up to ${MOST_COMPARISONS} comparisons`,
        "limit-exceeded",
      );
    }
    const [ours, theirs] = [own.term, base.term];
    if (ours === theirs) return whyNotWithin(own, base, own);
    if (theirs.is === "wildcard") {
      return (
        whyNotWithin(totalOf(own), base, own) ??
        this.whyNotTaken(own, theirs, base.node === undefined)
      );
    }
    if (theirs.is === "element") {
      if (ours.is !== "element" || ours.key !== theirs.key) return unmatched(own);
      return whyNotWithin(own, base, own) ?? whyNotSameElement(ours, theirs);
    }
    if (ours.is === "wildcard") return unmatched(own);
    // RecurseAsIfGroup.
    const [occurs, parts, kind] =
      ours.is === "element"
        ? [{ min: 1, max: 1 }, [own], theirs.is]
        : [own, ours.particles, ours.is];
    if (kind === theirs.is) return whyNotWithin(occurs, base, own) ?? this.inOrder(parts, theirs);
    if (kind !== "sequence") return unmatched(own);
    if (theirs.is === "all") {
      return whyNotWithin(occurs, base, own) ?? this.inAnyOrder(parts, theirs);
    }
    // MapAndSum.
    const stray = parts.find((part) =>
      theirs.particles.every((other) => this.compare(part, other) !== undefined),
    );
    const total = { min: occurs.min * parts.length, max: occurs.max * parts.length };
    return stray === undefined ? whyNotWithin(total, base, own) : unmatched(stray);
  }

  /** NSCompat, NSSubset and NSRecurseCheckCardinality. */
  private whyNotTaken(own: Particle, wildcard: AnyName, isOfAnyType: boolean): Reason {
    const { term } = own;
    if (isGroup(term)) {
      return term.particles
        .map((part) => this.whyNotTaken(part, wildcard, isOfAnyType))
        .find(Boolean);
    }
    const isTaken =
      term.is === "element"
        ? allows(wildcard.namespaces, term.name.namespaceURI)
        : includesAll(wildcard.namespaces, term.namespaces) &&
          (isOfAnyType || term.process >= wildcard.process);
    return isTaken ? undefined : `the base's wildcard does not allow ${describe(own)} of this kind`;
  }

  /** Recurse and RecurseLax. */
  private inOrder(parts: readonly Particle[], { is, particles }: ModelGroup): Reason {
    const mayPass = (other: Particle): boolean => is === "choice" || isEmptiable(other);
    let next = 0;
    for (const part of parts) {
      let nearest: Reason;
      for (let isMatched = false; !isMatched; next++) {
        const other = particles.at(next);
        if (other === undefined) return nearest ?? unmatched(part);
        const reason = this.compare(part, other);
        isMatched = reason === undefined;
        if (describe(part) === describe(other)) nearest = reason;
        if (!isMatched && !mayPass(other)) return nearest ?? lacking(other);
      }
    }
    const left = particles.slice(next).find((other) => !mayPass(other));
    return left && lacking(left);
  }

  /** RecurseUnordered. */
  private inAnyOrder(parts: readonly Particle[], { particles }: ModelGroup): Reason {
    const left = new Set(particles);
    for (const part of parts) {
      const match = particles.find((other) => this.compare(part, other) === undefined);
      if (match === undefined || !left.delete(match)) return unmatched(part);
    }
    const needed = [...left].find((other) => !isEmptiable(other));
    return needed && lacking(needed);
  }
}

function unmatched(own: Particle): string {
  return `nothing in the base allows ${describe(own)} there`;
}

function lacking(base: Particle): string {
  return `the base requires ${describe(base)}`;
}
