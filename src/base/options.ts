/** Warnings about options. A program may pass keys of its own beside them, so none is refused. */
import { warn } from "#platform";

const MOST_WARNINGS = 100;
const warnings = new Set<string>();

export function warnOnce(message: string): void {
  if (warnings.has(message) || warnings.size >= MOST_WARNINGS) return;
  warnings.add(message);
  warn(message);
}

function folded(key: string): string {
  return key.replace(/[-_]/g, "").toLowerCase();
}

/**
 * Gives a function that warns of a key which is one of `known` in another case, or one that `meant`
 * lists. Both hold names with spaces between them; the keys of `meant` say what to write instead.
 */
export function keyChecker(
  known: string,
  meant: Readonly<Record<string, string>> = {},
): (options: object) => void {
  const keys = new Set(known.split(" "));
  return (options) => {
    for (const key in options) {
      if (keys.has(key) || Reflect.get(options, key) === undefined) continue;
      const isLike = (name: string): boolean => folded(name) === folded(key);
      const advice =
        [...keys].find(isLike) ??
        Object.keys(meant).find((each) => meant[each].split(" ").some(isLike));
      if (advice !== undefined) warnOnce(`The option ${key} does nothing here. Use ${advice}`);
    }
  };
}
