import { untilAborted } from "../base/abort.js";
import { Pacer } from "../base/pacer.js";
import { type Handler, isThenable, type Location, SKIP, STOP } from "../infoset/handler.js";
import type { Binding } from "../infoset/names.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { Cursor } from "../store/cursor.js";
import { fragmentOf, isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import { AttributeLoan } from "./attributes.js";
import { hearsMappings, sendLeaf } from "./replay.js";

export function wantsLocations({ store, start, end }: Range, handler: Handler): boolean {
  if (handler.setLocator === undefined || start === end) return false;
  return store.fragments[fragmentOf(start)].locations !== undefined;
}

/**
 * A replay that yields what each call of the handler returned, and takes back what that came to.
 */
function* steps(
  range: Range,
  handler: Handler,
  asFragment: boolean,
): Generator<unknown, void, unknown> {
  const cursor = Cursor.over(range);
  const loan = new AttributeLoan(false);
  const inherited = hearsMappings(handler) ? Scope.inForce(range.scope) : [];
  let depth = 0;
  let inContent = false;
  const bindings = (): readonly Binding[] =>
    depth === 0 ? standingAlone(inherited, cursor.bindings) : cursor.bindings;

  if (wantsLocations(range, handler)) {
    yield handler.setLocator?.(
      Object.freeze({
        get location(): Location | undefined {
          return inContent ? cursor.location : undefined;
        },
      }),
    );
  }
  if (!asFragment) yield handler.startDocument?.(range.store.info);
  while ((inContent = cursor.advance())) {
    if (isStart(cursor.op)) {
      for (const { qname } of bindings()) {
        yield handler.startPrefixMapping?.(qname.prefix, qname.namespaceURI);
      }
      loan.tag.fragment = cursor.fragment;
      loan.tag.at = cursor.at;
      depth++;
      const result = handler.startElement?.(cursor.name.qname, loan.attributes);
      if (isThenable(result)) loan.renew();
      if ((yield result) !== SKIP) continue;
      cursor.skipToEnd();
    }
    if (isEnd(cursor.op)) {
      depth--;
      yield handler.endElement?.(cursor.name.qname);
      for (const { qname } of bindings().toReversed()) {
        yield handler.endPrefixMapping?.(qname.prefix);
      }
    } else {
      yield sendLeaf(cursor.fragment, cursor.at, handler);
    }
  }
  if (!asFragment) yield handler.endDocument?.();
}

/** Slower than `replay`, whose loop therefore need not keep a place for a locator to read. */
export function replayLocated(range: Range, handler: Handler, asFragment: boolean): void {
  const replay = steps(range, handler, asFragment);
  let step = replay.next();
  while (step.done !== true && step.value !== STOP) step = replay.next(step.value);
}

/** How many events pass between looks at the clock. */
const EVENTS_PER_LOOK = 64;

export async function replayAsync(
  range: Range,
  handler: Handler,
  asFragment: boolean,
  signal: AbortSignal | undefined,
): Promise<void> {
  const replay = steps(range, handler, asFragment);
  const pacer = new Pacer();
  let result: unknown;
  for (let events = 1; result !== STOP; events++) {
    signal?.throwIfAborted();
    const step = replay.next(result);
    if (step.done === true) return;
    result = step.value;
    if (isThenable(result)) result = await untilAborted(result, signal);
    if (events % EVENTS_PER_LOOK === 0 && pacer.isDue) await pacer.pause();
  }
}
