import type { XmlError } from "../../base/errors.js";
import type { Location } from "../../infoset/handler.js";
import { Cursor } from "../../store/cursor.js";
import { firstTree } from "../../store/navigate.js";
import { positionAfter, type Range } from "../../store/store.js";
import type { PieceValidator } from "../../xml/dtd/validation.js";
import type { Plans } from "./plans.js";
import { Siblings, type Step } from "./spots.js";
import { Validator } from "./validator.js";

/** Checks a stream that is split: its pieces, the tags around them, and what lies between. */
export class StreamValidator extends Validator implements PieceValidator {
  private readonly siblings: Siblings[] = [new Siblings(undefined)];

  constructor(plans: Plans, onProblem: (problem: XmlError) => void) {
    super(plans, onProblem, true);
  }

  read(part: Range): void {
    this.walk(part, this.stepOf(part), part.end);
  }

  enter(element: Range): void {
    const step = this.stepOf(element);
    this.siblings.push(new Siblings(step));
    this.walk(element, step, positionAfter(element.store, element.start));
    this.context.frame.spot = this.context.here(true);
  }

  leave(location: Location): void {
    this.siblings.pop();
    this.end(undefined, location);
  }

  private stepOf(part: Range): Step | undefined {
    const element = part.kind === "element" ? part : firstTree(part);
    const name = element && Cursor.on(part.store, element.start).name.qname.qualifiedName;
    return name === undefined ? undefined : this.siblings[this.siblings.length - 1].next(name);
  }
}
