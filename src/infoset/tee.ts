import { CAUGHT_UP, type Handler, isThenable, requireHandler, SKIP, STOP } from "./handler.js";
import { lexicalForm } from "./lexical.js";
import { copyTypedValue } from "./typed-value.js";

/** Stands in a branch's `silentBelow` when it hears everything, and when it has stopped. */
const LISTENING = Infinity;
const STOPPED = -1;

interface Branch {
  readonly handler: Handler;
  /** The branch hears nothing at this depth or deeper. */
  silentBelow: number;
}

/**
 * One handler that passes each event to all of `handlers` in order, so that they share one pass.
 * A `SKIP` or `STOP` silences only the handler that returned it, and promises are awaited
 * together. An error from one ends the replay for all. It serves one replay at a time, and starts afresh at each `startDocument`.
 */
export function tee(...handlers: Handler[]): Handler {
  for (const handler of handlers) requireHandler(handler, "pass them one by one, as in tee(a, b)");
  const branches: Branch[] = handlers.map((handler) => ({ handler, silentBelow: LISTENING }));
  let depth = 0;

  function reset(): void {
    depth = 0;
    for (const branch of branches) branch.silentBelow = LISTENING;
  }

  function obey(branch: Branch, result: unknown, isStart: boolean): void {
    if (result === STOP) branch.silentBelow = STOPPED;
    else if (result === SKIP && isStart) branch.silentBelow = depth;
  }

  /** The replay itself may stop, or skip, once no branch is left to hear. */
  function verdict(isStart: boolean): unknown {
    let deepest = STOPPED;
    for (const { silentBelow } of branches) deepest = Math.max(deepest, silentBelow);
    if (deepest === STOPPED) return STOP;
    return isStart && deepest <= depth ? SKIP : undefined;
  }

  function send(deliver: (handler: Handler) => unknown, isStart: boolean = false): unknown {
    let waiting: PromiseLike<void>[] | undefined;
    const heardAt = depth;
    if (isStart) depth++;
    for (const branch of branches) {
      if (heardAt >= branch.silentBelow) continue;
      const result = deliver(branch.handler);
      if (!isThenable(result)) {
        obey(branch, result, isStart);
        continue;
      }
      const obeyed = Promise.resolve(result).then((settled) => obey(branch, settled, isStart));
      // If a later branch throws, nobody is left to await this one.
      obeyed.catch(() => undefined);
      (waiting ??= []).push(obeyed);
    }
    return waiting === undefined
      ? verdict(isStart)
      : Promise.all(waiting).then(() => verdict(isStart));
  }

  const sendText = (to: Handler, text: () => string): unknown => {
    const value = to.text === undefined ? "" : text();
    return value === "" ? undefined : to.text?.(value);
  };

  return {
    setLocator(locator) {
      for (const handler of handlers) handler.setLocator?.(locator);
    },
    startDocument(info) {
      reset();
      return send((to) => to.startDocument?.(info));
    },
    endDocument: () => send((to) => to.endDocument?.()),
    doctype: (doctype) => send((to) => to.doctype?.(doctype)),
    startPrefixMapping: (prefix, uri) => send((to) => to.startPrefixMapping?.(prefix, uri)),
    endPrefixMapping: (prefix) => send((to) => to.endPrefixMapping?.(prefix)),
    startElement: (name, attributes) => send((to) => to.startElement?.(name, attributes), true),
    endElement(name) {
      for (const branch of branches) {
        if (branch.silentBelow === depth) branch.silentBelow = LISTENING;
      }
      depth--;
      return send((to) => to.endElement?.(name));
    },
    text: (value) => send((to) => to.text?.(value)),
    cdata: (value) => send((to) => (to.cdata ? to.cdata(value) : sendText(to, () => value))),
    typedValue: (value) =>
      send((to) =>
        to.typedValue
          ? to.typedValue(copyTypedValue(value))
          : sendText(to, () => lexicalForm(value)),
      ),
    comment: (value) => send((to) => to.comment?.(value)),
    processingInstruction: (target, data) => send((to) => to.processingInstruction?.(target, data)),
    entityReference: (reference) => send((to) => to.entityReference?.(reference)),
    [CAUGHT_UP]: () => send((to) => to[CAUGHT_UP]?.()),
  };
}
