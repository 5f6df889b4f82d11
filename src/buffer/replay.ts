import { type Handler, isThenable, SKIP, STOP } from "../infoset/handler.js";
import type { Doctype, EntityReference } from "../infoset/items.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { copyTypedValue, type StoredValue } from "../infoset/typed-value.js";
import { Cursor } from "../store/cursor.js";
import type { Fragment } from "../store/fragment.js";
import { Head, Op, Slot } from "../store/layout.js";
import {
  attributeAt,
  fragmentOf,
  INDENTS,
  isStart,
  offsetOf,
  opOf,
  positionOf,
} from "../store/records.js";
import { endOfElement, positionAfter, type Range, type Store } from "../store/store.js";
import { AttributeLoan } from "./attributes.js";

/** Pushes a range to a handler. All state is local, so replays can nest and fail freely. */
export function replay(range: Range, handler: Handler, asFragment: boolean): void {
  if (!asFragment && handler.startDocument?.(range.store.info) === STOP) return;
  const loan = new AttributeLoan(true);
  const finished =
    range.scope === undefined || !hearsMappings(handler)
      ? play(range.store, range.start, range.end, handler, loan)
      : playInheriting(range, handler, loan);
  if (finished && !asFragment) handler.endDocument?.();
}

export function hearsMappings(handler: Handler): boolean {
  return handler.startPrefixMapping !== undefined || handler.endPrefixMapping !== undefined;
}

/** Surrounds each top element with the mappings it inherits. Returns false if stopped. */
function playInheriting(range: Range, handler: Handler, loan: AttributeLoan): boolean {
  const inherited = Scope.inForce(range.scope);
  for (const cursor = Cursor.over(range); cursor.advance();) {
    const start = cursor.position;
    const own = cursor.bindings;
    const all = isStart(cursor.op) ? standingAlone(inherited, own) : own;
    const added = all.length - own.length;
    if (isStart(cursor.op)) cursor.skipToEnd();
    for (let index = 0; index < added; index++) {
      const { prefix, namespaceURI } = all[index].qname;
      if (handler.startPrefixMapping?.(prefix, namespaceURI) === STOP) return false;
    }
    if (!play(range.store, start, cursor.nextPosition, handler, loan)) return false;
    for (let index = added - 1; index >= 0; index--) {
      if (handler.endPrefixMapping?.(all[index].qname.prefix) === STOP) return false;
    }
  }
  return true;
}

/**
 * The hot loop. Returns false if stopped. It steps over records itself: V8 inlines only so much,
 * and `recordEnd` would take the room that a handler needs.
 */
function play(
  store: Store,
  start: number,
  end: number,
  handler: Handler,
  loan: AttributeLoan,
): boolean {
  // Looked up once: in a program with many kinds of handler, each look-up costs as much as an
  // event.
  // eslint-disable-next-line @typescript-eslint/unbound-method -- Each is called with the handler as `this`.
  const { startElement, endElement, text } = handler;
  fragments: for (let position = start; position < end;) {
    const { tag, attributes } = loan;
    const index = fragmentOf(position);
    const fragment = (tag.fragment = store.fragments[index]);
    const { words, names } = fragment;
    const stop = index === fragmentOf(end) ? offsetOf(end) : fragment.length;
    for (let at = offsetOf(position); at < stop;) {
      const head = words[at];
      const operand = head >> Head.OpBits;
      const op = opOf(head);
      let result: unknown;
      if (op <= Op.StartScope) {
        let next = attributeAt(at, words[at + Slot.AttributeCount]);
        if (op === Op.StartScope) {
          if (startMappings(fragment, next, handler) === STOP) return false;
          next += 1 + words[next];
        }
        tag.at = at;
        result = startElement?.call(handler, names[operand].qname, attributes);
        if (typeof result === "symbol" ? result === SKIP : isPromise(result)) {
          position = resumeAfter(store, positionOf(index, at), result === SKIP, loan);
          continue fragments;
        }
        at = next;
      } else if (op === Op.End) {
        result = endElement?.call(handler, names[operand].qname);
        at++;
      } else if (op === Op.Indent || op === Op.Text) {
        result = text?.call(handler, op === Op.Indent ? INDENTS[operand] : fragment.value(operand));
        at++;
      } else if (op === Op.EndScope) {
        result = endElement?.call(handler, names[operand].qname);
        if (result !== STOP) result = endMappings(fragment, at + 1, handler);
        at += 2 + words[at + 1];
      } else {
        result = sendLeaf(fragment, at, handler);
        at += op === Op.Instruction ? 2 : 1;
      }
      // The type test spares the general comparison, which handlers that return values would meet.
      if (typeof result === "symbol" && result === STOP) return false;
    }
    position = positionOf(index + 1, 0);
  }
  return true;
}

function isPromise(result: unknown): boolean {
  return result !== undefined && typeof result === "object" && isThenable(result);
}

/** Where to go on from a start tag for which the handler returned `SKIP`, or else a promise. */
function resumeAfter(store: Store, tag: number, skips: boolean, loan: AttributeLoan): number {
  if (skips) return endOfElement(store, tag);
  loan.renew();
  return positionAfter(store, tag);
}

function startMappings({ words, names }: Fragment, countAt: number, handler: Handler): unknown {
  if (handler.startPrefixMapping === undefined) return undefined;
  for (let index = 1; index <= words[countAt]; index++) {
    const { prefix, namespaceURI } = names[words[countAt + index]].qname;
    if (handler.startPrefixMapping(prefix, namespaceURI) === STOP) return STOP;
  }
  return undefined;
}

function endMappings({ words, names }: Fragment, countAt: number, handler: Handler): unknown {
  if (handler.endPrefixMapping === undefined) return undefined;
  for (let index = words[countAt]; index > 0; index--) {
    if (handler.endPrefixMapping(names[words[countAt + index]].qname.prefix) === STOP) return STOP;
  }
  return undefined;
}

/** Sends any event but a tag, and returns what the handler returned. */
export function sendLeaf(fragment: Fragment, at: number, handler: Handler): unknown {
  const head = fragment.words[at];
  const operand = head >> Head.OpBits;
  switch (opOf(head)) {
    case Op.Indent:
      return handler.text?.(INDENTS[operand]);
    case Op.CData:
      if (handler.cdata === undefined) break;
      return handler.cdata(fragment.value(operand));
    case Op.Typed:
      if (handler.typedValue === undefined) break;
      return handler.typedValue(copyTypedValue(fragment.object(operand) as StoredValue));
    case Op.Comment:
      return handler.comment?.(fragment.value(operand));
    case Op.Instruction: {
      const target = fragment.names[operand].qname.localName;
      return handler.processingInstruction?.(target, fragment.value(fragment.words[at + 1]));
    }
    case Op.Reference:
      return handler.entityReference?.(fragment.object(operand) as EntityReference);
    case Op.Doctype:
      return handler.doctype?.(fragment.object(operand) as Doctype);
    default:
  }
  if (handler.text === undefined) return undefined;
  const text = fragment.value(operand);
  return text === "" ? undefined : handler.text(text);
}
