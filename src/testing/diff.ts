import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { compareItems, type CompareOptions, ItemWalker } from "../store/compare.js";
import { Op } from "../store/layout.js";
import { SiblingCounts } from "../store/paths.js";
import type { Range } from "../store/store.js";
import { Spacing } from "../writer/rules.js";
import { whitespaceFilter } from "../writer/whitespace.js";

/** Where two infosets first differ. A plain, lasting object. */
export interface Difference {
  /** In the manner of XPath, such as `/order/line[2]/@id`. An index of 1 is left out. */
  readonly path: string;
  /** Text or a value as it is, other items as markup, and undefined where there is nothing. */
  readonly expected: string | undefined;
  /** What the actual side has there; undefined if it has nothing. */
  readonly actual: string | undefined;
}

/**
 * The first difference in document order, or undefined. With no options it agrees with `equals`.
 */
export function diff(
  expected: XmlBuffer,
  actual: XmlBuffer,
  options: CompareOptions = {},
): Difference | undefined {
  const [left, right] = [expected, actual].map((buffer) => walkerOf(rangeOf(buffer), options));
  const steps: string[] = [];
  const counts = [new SiblingCounts()];
  do {
    left.next();
    right.next();
    const mismatch = compareItems(left, right, options.ignorePrefixes !== true);
    const walker = describe(left) === undefined ? right : left;
    const step = stepTo(walker, counts[counts.length - 1]);
    if (mismatch !== undefined) {
      const path = ["", ...steps, step].join("/");
      if (mismatch.attribute === undefined) {
        return { path, expected: describe(left), actual: describe(right) };
      }
      return {
        path: `${path}/@${mismatch.attribute}`,
        expected: mismatch.left,
        actual: mismatch.right,
      };
    }
    if (left.kind === "element") {
      steps.push(step);
      counts.push(new SiblingCounts());
    } else if (left.kind === "end") {
      steps.pop();
      counts.pop();
    }
  } while (left.kind !== "nothing");
  return undefined;
}

function walkerOf(range: Range, options: CompareOptions): ItemWalker {
  const filter = whitespaceFilter(range, options);
  return new ItemWalker(
    range,
    (cursor) =>
      filter?.spacingOf(cursor) === Spacing.Dropped ||
      (cursor.op === Op.Comment && options.ignoreComments === true),
  );
}

function stepTo({ kind, cursor }: ItemWalker, siblings: SiblingCounts): string {
  const test =
    kind === "element"
      ? cursor.name.qname.qualifiedName
      : `${kind === "instruction" ? "processing-instruction" : kind}()`;
  return siblings.stepTo(test);
}

function describe({ kind, value, cursor }: ItemWalker): string | undefined {
  switch (kind) {
    case "element": {
      const { qualifiedName, namespaceURI } = cursor.name.qname;
      return namespaceURI === "" ? `<${qualifiedName}>` : `<${qualifiedName}> in ${namespaceURI}`;
    }
    case "text":
      return value;
    case "comment":
      return `<!--${value}-->`;
    case "instruction":
      return `<?${value}?>`;
    case "reference":
      return `&${value};`;
    default:
      return undefined;
  }
}
