/** What a run must know of all that came before it: limits, open elements, and the DTD. */
import { Address, Most, Outcome, Row, Step } from "../memory-map.js";
import {
  areTablesCrowded,
  Atom,
  atomOf,
  forgetAtoms,
  guestName,
  isQualifiedName,
} from "./atoms.js";
import { bind, bindingCount, forgetBindings } from "./scope.js";
import { forgetReplacement } from "./values.js";
import { byteAt } from "./vectors.js";
import { depth, enter, restartSerials, serial, startWriting } from "./writer.js";

/** An attribute that the DTD declares. */
@unmanaged
export class Declaration {
  element!: Atom;
  attribute!: Atom;
  /** An attribute's flags for when it is defaulted, and `Declared.Tokenized`. */
  flags!: i32;
  /** What a use of its default counts for. */
  growth!: i32;
  defaultStart!: usize;
  defaultEnd!: usize;
  next!: Declaration | null;
  /** The address of the last tag that gave it. */
  givenAt!: usize;
}

export let deepest = 0;
export let mostAttributes = 0;
export let longestName: usize = 0;
let declarationCount = 0;
let cursor: usize = 0;

/** Starts a run with nothing open. Returns whether the tables of names were emptied for it. */
export function reset(
  fragmentWords: i32,
  maxDepth: i32,
  maxAttributes: i32,
  maxNameLength: i32,
  mustForget: bool,
): bool {
  deepest = min(maxDepth, Most.Depth);
  mostAttributes = min(maxAttributes, Most.Attributes);
  longestName = min(maxNameLength, Most.NameLength);
  const forgets = mustForget || areTablesCrowded() || serial > 1 << 30;
  if (forgets) {
    // The last run may have been cut short, so none of its rows is followed.
    declarationCount = 0;
    forgetBindings();
    restartSerials();
    forgetAtoms();
  }
  while (declarationCount > 0) declarationRow(--declarationCount).element.declarations = 0;
  store<u8>(Address.Preserves, 0);
  startWriting(fragmentWords);
  forgetReplacement();
  return forgets;
}

/** Leaves a finding of the run where JavaScript reads it. @inline */
export function report(field: Outcome, value: i32): void {
  store<i32>(Address.Outcomes + 4 * field, value);
}

function declarationRow(index: i32): Declaration {
  return changetype<Declaration>((Address.Declarations + Row.Declaration * index) as usize);
}

/** Follows the steps at `Address.Context`. Returns false if they are too much for the kernel. */
export function enterContext(): bool {
  let outerBindings = 0;
  cursor = Address.Context;
  for (let step = byteAt(cursor++); step !== Step.Done; step = byteAt(cursor++)) {
    if (step === Step.Bind) {
      const prefix = nextAtom();
      const uri = nextAtom();
      if (prefix === null || uri === null || !bind(prefix, uri, bindingCount)) return false;
    } else if (step === Step.Declare) {
      if (!declare()) return false;
    } else {
      if (step === Step.Enter) {
        const spelling = nextAtom();
        if (spelling === null || bindingCount - outerBindings > Most.Attributes) return false;
        enter(guestName(depth), outerBindings).spelling = spelling;
      }
      outerBindings = bindingCount;
    }
  }
  return true;
}

function passString(): usize {
  const start = cursor;
  while (byteAt(cursor++) !== 0);
  return start;
}

function nextAtom(): Atom | null {
  const start = passString();
  return atomOf(start, cursor - 1 - start);
}

/** Declarations come last first, so that each element's list is in the DTD's order. */
function declare(): bool {
  if (declarationCount === Most.Declarations) return false;
  const row = declarationRow(declarationCount);
  row.flags = byteAt(cursor);
  row.growth = load<i32>(cursor + 1);
  cursor += 5;
  const element = nextAtom();
  const attribute = nextAtom();
  if (element === null || attribute === null || !isQualifiedName(attribute)) return false;
  row.element = element;
  row.attribute = attribute;
  row.defaultStart = passString();
  row.defaultEnd = cursor - 1;
  row.givenAt = 0;
  row.next = changetype<Declaration | null>(element.declarations);
  element.declarations = changetype<usize>(row);
  declarationCount++;
  return true;
}
