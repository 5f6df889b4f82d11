import type { Dice } from "../dice.js";
import { type ElementRule, type Form, formsOf, type Rule } from "./grammar.js";

/** A step on the way from a root to an element. */
export type Waypoint = Rule | Form;

/** A part that needs more elements than this is not gone out of the way for. */
const LARGEST_DETOUR = 100;

function stepsFrom(point: Waypoint): readonly Waypoint[] {
  if ("is" in point && point.is === "element") return formsOf(point);
  const members = "is" in point ? point.members : [point.content ?? []].flat();
  return members.flatMap(({ rule, max }) => (max > 0 && rule.size <= LARGEST_DETOUR ? rule : []));
}

/** The shortest way to each part below a root. Chance alone would seldom get far from the root. */
export class Routes {
  private readonly previous: Map<Waypoint, Waypoint | undefined>;
  private readonly ends: readonly Waypoint[];

  constructor(root: ElementRule) {
    this.previous = new Map([[root, undefined]]);
    for (const point of this.previous.keys()) {
      for (const next of stepsFrom(point)) {
        if (!this.previous.has(next)) this.previous.set(next, point);
      }
    }
    const passed = new Set(this.previous.values());
    this.ends = [...this.previous.keys()].filter((point) => !passed.has(point));
  }

  /** The steps of so many ways. */
  pick(count: number, dice: Dice): Set<Waypoint> {
    const steps = new Set<Waypoint>();
    for (const end of dice.times(count, () => dice.pick(this.ends))) {
      for (let point: Waypoint | undefined = end; point; point = this.previous.get(point)) {
        steps.add(point);
      }
    }
    return steps;
  }
}
