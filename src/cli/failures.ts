import { getSystemErrorMap } from "node:util";
import { XmlError } from "../base/errors.js";
import { Failure, UsageError } from "./terminal.js";

/** Runs `work`, and words whatever goes wrong as `file:line:column: message`. */
export async function about<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure || error instanceof UsageError || isClosedPipe(error)) throw error;
    throw new Failure(file + describe(error as Error));
  }
}

export function isClosedPipe(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "EPIPE";
}

/** The library's messages name its options and functions; here they should name flags. */
const FLAGS: readonly (readonly [RegExp, string])[] = [
  [/fragment: true/, "--fragment"],
  [/the encoding option/, "--encoding"],
  [/pass it in vocabularies/, "pass it with --vocabulary"],
];

function describe(error: Error & { readonly errno?: number }): string {
  const text =
    error instanceof XmlError
      ? error.reason
      : (getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message);
  const reason = FLAGS.reduce((reworded, [option, flag]) => reworded.replace(option, flag), text);
  if (!(error instanceof XmlError)) return `: ${reason}`;
  if (error.line !== undefined) return `:${error.line}:${error.column ?? 1}: ${reason}`;
  return error.offset === undefined ? `: ${reason}` : `: offset ${error.offset}: ${reason}`;
}
