/** A signal has one listener of ours, however much waits on it. Node warns of more than ten. */
const waiting = new WeakMap<AbortSignal, Set<() => void>>();

function tellAll(this: AbortSignal): void {
  for (const listener of waiting.get(this) ?? []) listener();
}

export function checkSignal(signal: unknown): void {
  if (signal && !("addEventListener" in Object(signal))) {
    throw new TypeError("signal must be an AbortSignal");
  }
}

/** Calls `listener` when the signal aborts, or at once if it has, unless `stopListening` comes first. */
export function listenForAbort(signal: AbortSignal | undefined, listener: () => void): void {
  if (!signal) return;
  if (signal.aborted) {
    listener();
    return;
  }
  const listeners = waiting.get(signal) ?? new Set();
  if (listeners.size === 0) {
    signal.addEventListener("abort", tellAll);
    waiting.set(signal, listeners);
  }
  listeners.add(listener);
}

export function stopListening(signal: AbortSignal | undefined, listener: () => void): void {
  const listeners = signal && waiting.get(signal);
  if (listeners?.delete(listener) === true && listeners.size === 0) {
    signal?.removeEventListener("abort", tellAll);
  }
}

/** Settles as `promise` does, or rejects as soon as `signal` aborts. */
export function untilAborted<T>(
  promise: PromiseLike<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  if (!signal) return Promise.resolve(promise);
  let onAbort: () => void;
  return new Promise<T>((resolve, reject) => {
    listenForAbort(signal, (onAbort = () => reject(signal.reason as Error)));
    Promise.resolve(promise).then(resolve, reject);
  }).finally(() => stopListening(signal, onAbort));
}
