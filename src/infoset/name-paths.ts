/** Names and simple paths, such as `channel/item`, by which options choose elements. */
import { quote, requireString } from "../base/errors.js";
import { warnOnce } from "../base/options.js";
import { type Name, nameTest } from "./names.js";

/** An element and its ancestors. One with no name stands for the top. */
export interface Lineage {
  readonly name: Name | undefined;
  readonly parent: Lineage | undefined;
}

export type PathTest = (name: Name, parent: Lineage | undefined) => boolean;

type StepTest = (name: Name) => boolean;

/** The usual test for one step of a path. */
export function stepTest(step: string): StepTest {
  const test = nameTest(step);
  return ({ qname }) => test(qname);
}

/** Whether an element is at the end of any of these paths. One that starts with `/` starts at the top. */
export function pathTest(
  paths: string | readonly string[],
  option: string,
  testFor: (step: string) => StepTest = stepTest,
): PathTest {
  const tests = [paths].flat().map((path): PathTest => {
    requireString(path, `Each name or path in ${option}`);
    // A namespace in braces can hold slashes, and anything else.
    if (/[*@[]|.\/\//.test(path.replace(/\{[^}]*\}/g, ""))) {
      warnOnce(`${option} takes names and paths of names, but ${quote(path)} looks like XPath`);
    }
    const [last, ...outer] = (path.match(/(\{[^}]*\})?[^/]+/g) ?? [""]).map(testFor).reverse();
    const isAbsolute = /^\/(?!\/)/.test(path);
    return (name, parent) => {
      if (!last(name)) return false;
      let ancestor = parent;
      for (const test of outer) {
        if (ancestor?.name === undefined || !test(ancestor.name)) return false;
        ancestor = ancestor.parent;
      }
      return !isAbsolute || ancestor?.name === undefined;
    };
  });
  return tests.length === 1 ? tests[0] : (name, parent) => tests.some((test) => test(name, parent));
}
