/** What a Node stream needs beyond being iterated. Nothing here imports Node's modules. */

export interface NodeStream {
  destroy(): void;
  on(event: string, listener: (this: NodeStream, error: unknown) => void): void;
  removeListener?(event: string, listener: (this: NodeStream, error: unknown) => void): void;
  readonly method?: unknown;
}

/** The streams whose errors are being held, each with its first. */
const held = new WeakMap<object, { readonly error: unknown } | undefined>();

export function isNodeStream(source: object): source is NodeStream {
  return "destroy" in source && "on" in source;
}

function noteError(this: NodeStream, error: unknown): void {
  held.set(this, held.get(this) ?? { error });
}

function release(this: NodeStream): void {
  this.removeListener?.("error", noteError);
  this.removeListener?.("close", release);
}

/** An error that nobody listens for ends the process. This keeps it for the read that reaches it. */
export function holdError(stream: NodeStream): void {
  if (held.has(stream)) return;
  held.set(stream, undefined);
  stream.on("error", noteError);
  stream.on("close", release);
}

export function throwHeldError(source: object): void {
  const fault = held.get(source);
  if (fault !== undefined) throw fault.error;
}

export function destroy(stream: NodeStream): void {
  // As Node's own iterator does: a request lets go of its socket, which the response needs.
  if (typeof stream.method === "string") Reflect.set(stream, "socket", null);
  stream.destroy();
}
