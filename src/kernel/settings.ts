/** Apart from the kernel, since public declarations reach this and must not need WebAssembly's types. */
import type { SettledLimits } from "../base/limits.js";

export interface CaptureSettings {
  readonly limits: SettledLimits;
  readonly systemId: string | undefined;
  readonly locates: boolean;
  /** Of `Drop`. */
  readonly drops: number;
}
