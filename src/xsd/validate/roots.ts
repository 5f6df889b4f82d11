import { alternatives, quote } from "../../base/errors.js";
import { nameTest, type NameTest, type QName } from "../../infoset/names.js";
import { inNamespace } from "./wording.js";

/** The names that the `root` option allows a top element. */
export class Roots {
  readonly names: readonly string[];
  private readonly tests: readonly NameTest[];

  constructor(root: string | readonly string[]) {
    this.names = [root].flat();
    if (this.names.length === 0) throw new RangeError("root must be one name or more");
    this.tests = this.names.map((name) => nameTest(name));
  }

  /** What is wrong with a top element of this name, if anything. */
  misfit(name: QName): string | undefined {
    if (this.tests.some((test) => test(name))) return undefined;
    const expected = alternatives(this.names.map((one) => quote(one)));
    return `Expected the root to be ${expected}, but found ${quote(name.localName)} ${inNamespace(name.namespaceURI)}`;
  }
}
