/** Compiles a kernel where WebAssembly can be had. */
import { kernelBytes } from "#platform";
import { rethrowOverflow } from "../base/errors.js";
import { IS_LITTLE_ENDIAN } from "../infoset/typed-value.js";

/** Tests turn the kernels off, and count what they take. */
export const kernelSwitch: { isOn: boolean; bytesTaken: number } = { isOn: true, bytesTaken: 0 };

/** What `make` gives, or null where WebAssembly is missing or forbidden. */
function ifAllowed<T>(make: () => T): T | null {
  try {
    // WebAssembly's memory is little-endian, and typed arrays have the machine's order.
    return IS_LITTLE_ENDIAN ? make() : null;
  } catch (error) {
    rethrowOverflow(error);
    return null;
  }
}

/** Gives the one instance of a binary, made on first need, or undefined if there can be none. */
export function lazyInstance<T>(
  binary: string,
  instantiate: (module: WebAssembly.Module) => T,
): () => T | undefined {
  const compile = (): WebAssembly.Module => new WebAssembly.Module(kernelBytes(binary));
  // workerd, which alone has this class, compiles only while a program's modules are loading.
  const early = "WebSocketPair" in globalThis ? ifAllowed(compile) : null;
  let instance: T | null | undefined;
  return () => {
    if (!kernelSwitch.isOn) return undefined;
    if (instance === undefined) instance = ifAllowed(() => instantiate(early ?? compile()));
    return instance ?? undefined;
  };
}
