import { Automaton, type State } from "../automaton/automaton.js";
import type { Budget } from "../automaton/budget.js";
import {
  choice,
  type Expression as Matcher,
  leaf,
  type Leaf,
  repeated,
  sequence,
} from "../automaton/expression.js";
import { type Expression, quotePattern } from "./pattern-syntax.js";

type Step = State<number, Leaf<number>>;

const ASCII = 128;
const COST_OF_A_TABLE = 16;

/** The `pattern` facets of one restriction, any of which a text must match. It never backtracks. */
export class Pattern {
  readonly sources: readonly string[];
  readonly expression: Expression;
  private readonly budget: Budget;
  private compiled: Automaton<number> | undefined = undefined;

  constructor(sources: readonly string[], expressions: readonly Expression[], budget: Budget) {
    this.sources = sources;
    this.expression =
      expressions.length === 1 ? expressions[0] : { is: "choice", parts: expressions };
    this.budget = budget;
  }

  matches(text: string): boolean {
    const automaton = (this.compiled ??= this.compile());
    let state: Step | undefined = automaton.start;
    for (let at = 0; at < text.length && state !== undefined; at++) {
      const code = text.codePointAt(at) as number;
      if (code < ASCII) state = state.table?.[code] ?? learn(automaton, state, code);
      else {
        state = automaton.step(state, code)?.state;
        if (code > 0xffff) at++;
      }
    }
    return state !== undefined && automaton.mayEnd(state);
  }

  private compile(): Automaton<number> {
    const tooMuch = `The pattern ${quotePattern(this.sources.join("|"))} can match in so many ways at once that this text cannot be checked in linear time`;
    return new Automaton(matcherOf(this.expression), this.budget, tooMuch);
  }
}

function learn(automaton: Automaton<number>, state: Step, code: number): Step | undefined {
  // Most states of a long count are passed once, and do not repay a table.
  const isKnown = state.moves.size > 0;
  const next = automaton.step(state, code)?.state;
  if (!isKnown || !state.moves.has(code)) return next;
  if (state.table === undefined) automaton.keep(COST_OF_A_TABLE);
  (state.table ??= new Array<Step | undefined>(ASCII).fill(undefined))[code] = next;
  return next;
}

function matcherOf(expression: Expression): Matcher<Leaf<number>> {
  if (expression.is === "set") return leaf({ key: undefined, takes: expression.set.has });
  if (expression.is === "repeat") {
    return repeated(matcherOf(expression.part), expression.min, expression.max);
  }
  return (expression.is === "sequence" ? sequence : choice)(expression.parts.map(matcherOf));
}
