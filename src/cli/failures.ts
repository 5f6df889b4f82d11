import { getSystemErrorMap } from "node:util";
import { XmlError } from "../base/errors.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";

/** Runs `work`, and words whatever goes wrong as `file:line:column: message`. */
export async function about<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure || error instanceof UsageError || isClosedPipe(error)) throw error;
    throw new Failure(worded(file, error as Error));
  }
}

/** Does `work` for each file, whatever becomes of the others. Returns whether none failed. */
export async function forEachFile(
  paths: readonly string[],
  { stderr }: Terminal,
  work: (path: string) => Promise<void>,
): Promise<boolean> {
  let failures = 0;
  for (const path of paths) {
    try {
      await work(path);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      stderr.write(`${error.message}\n`);
      failures++;
    }
  }
  return failures === 0;
}

export function isClosedPipe(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "EPIPE";
}

/** The library's messages name its options and functions; here they should name flags. */
const FLAGS: readonly (readonly [RegExp, string])[] = [
  [/fragment: true/, "--fragment"],
  [/the encoding option/, "--encoding"],
  [/pass it in vocabularies/, "pass it with --vocabulary"],
  [/the recover option/, "--recover"],
  [/in the entities option/, "with --entities"],
  [/(return it from|pass|parse with) resolveEntity/, "name its folder with --entity-folder"],
  [/give dtd\(\) a text/, "pass --dtd"],
  [/(?<=^The variable .* has no value)$/, ": pass it with --var"],
  [/pass ambiguous: "allow"/, "pass --ambiguous"],
  [/pass it in namespaces/, "pass it with --ns"],
];

export function worded(file: string, error: Error & { readonly errno?: number }): string {
  const text =
    error instanceof XmlError
      ? error.reason
      : (getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message);
  const reason = FLAGS.reduce(
    (reworded, [option, flag]) => reworded.replace(option, flag),
    text,
  ).replace(
    /limits\.(max\w+)/,
    (_, name: string) => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`,
  );
  if (!(error instanceof XmlError)) return `${file}: ${reason}`;
  const { line, column = 1, offset } = error;
  if (line !== undefined) return `${error.systemId ?? file}:${line}:${column}: ${reason}`;
  return offset === undefined ? `${file}: ${reason}` : `${file}: offset ${offset}: ${reason}`;
}
