import type { Move, State } from "../../automaton/automaton.js";
import { Scope } from "../../infoset/scope.js";
import type { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import type { ChildLeaf, ElementPlan, Term, TypePlan } from "./plans.js";

/** An open element, and how far its children have come. One serves for each element at a depth. */
export class Frame {
  /** Undefined if it is not being checked. */
  type: TypePlan | undefined = undefined;
  element: ElementPlan | undefined = undefined;
  scope: Scope | undefined = undefined;
  text: string = "";
  keepsText: boolean = false;
  isNil: boolean = false;
  hasChild: boolean = false;
  /** It, or an element around it, is out of place. */
  isAstray: boolean = false;
  /** After a fault in its content, what should follow is unknown, and one report is enough. */
  hasBadChild: boolean = false;
  hasBadText: boolean = false;
  state: State<Term, ChildLeaf> | undefined = undefined;
  /** The members of an `all` group that have come. */
  private seen: Set<number> | undefined = undefined;

  /** Comes first, and `begin` once the element's type is known. */
  open(tag: Cursor, parent: Frame): void {
    this.scope = tag.op === Op.StartScope ? Scope.extend(parent.scope, tag.bindings) : parent.scope;
    this.element = undefined;
    this.isAstray = parent.isAstray;
    this.isNil = this.keepsText = false;
  }

  begin(type: TypePlan | undefined): void {
    this.type = type;
    this.state = type?.model?.start;
    this.seen = undefined;
    this.text = "";
    this.hasChild = this.hasBadChild = this.hasBadText = false;
  }

  /** The move that a child would make, if all is well so far. It is not made. */
  plainMove(term: Term): Move<Term, ChildLeaf> | undefined {
    const { state } = this;
    return state === undefined || this.hasBadChild || this.isNil
      ? undefined
      : this.type?.model?.step(state, term);
  }

  /** Moves past a child, or gives undefined if it is not allowed here. */
  take(term: Term): ChildLeaf | undefined {
    const { model, all } = this.type as TypePlan;
    if (model !== undefined) {
      const move = model.step(this.state as State<Term, ChildLeaf>, term);
      if (move !== undefined) this.state = move.state;
      return move?.leaf;
    }
    const member = all?.members.get(term);
    if (member === undefined || this.seen?.has(member.index) === true) return undefined;
    (this.seen ??= new Set()).add(member.index);
    return member;
  }

  get mayEnd(): boolean {
    const { model, all } = this.type as TypePlan;
    if (model !== undefined) return model.mayEnd(this.state as State<Term, ChildLeaf>);
    if (all === undefined || (all.isOptional && this.seen === undefined)) return true;
    return all.required.every((index) => this.seen?.has(index));
  }

  /** What may come next, with what is required first; or, of an `all` group that is to end, what must. */
  allowed(isEnding: boolean): ChildLeaf[] {
    const { model, all } = this.type as TypePlan;
    if (model !== undefined) {
      return model
        .allowed(this.state as State<Term, ChildLeaf>)
        .flatMap((leaf) => leaf.members ?? leaf);
    }
    const required = new Set(all?.required);
    const left = [...(all?.members.values() ?? [])].filter(({ index }) => !this.seen?.has(index));
    const optional = isEnding ? [] : left.filter(({ index }) => !required.has(index));
    return [...left.filter(({ index }) => required.has(index)), ...optional];
  }
}
