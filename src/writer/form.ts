import { lexicalForm } from "../infoset/lexical.js";
import type { Binding, Name, QName } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import type { StoredValue } from "../infoset/typed-value.js";
import type { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import type { Omissions } from "../store/omissions.js";
import { type Escaping, ESCAPING_10 } from "./escape.js";
import { Declares, Order } from "./rules.js";

/** Is shown each record in turn, and gives its `Spacing`. */
export interface Layout {
  spacingOf(cursor: Cursor): number;
}

export interface NamedValue {
  readonly name: Name;
  readonly value: string;
}

/** How a range is to be spelled. XML, canonical XML and the normal form each set what they need. */
export abstract class Form {
  escaping: Escaping = ESCAPING_10;
  declares: Declares = Declares.AsWritten;
  /** The prefixes that count as used on every tag. */
  listed: ReadonlySet<string> | undefined = undefined;
  /** What each top element declares besides its own. */
  inherited: readonly Binding[] = NOTHING;
  /** What the reader has in scope already. */
  outer: Scope | undefined = undefined;
  order: Order = Order.AsWritten;
  /** What each top element has, unless it has its own of the same name. */
  inheritedAttributes: readonly NamedValue[] = NOTHING;
  /** Undefined for names as they were written. */
  spellName: ((name: QName) => string) | undefined = undefined;
  spellTyped: (typed: StoredValue) => string = lexicalForm;
  selfCloses: boolean = false;
  keepsSections: boolean = false;
  keepsComments: boolean = true;
  omissions: Omissions | undefined = undefined;
  layout: Layout | undefined = undefined;
  /** One level of indentation. */
  indent: string = "";
  /** What comes before the first record, and after each item at the top. */
  head: string = "";
  afterItem: string = "";
  tail: string = "";
  /** Gives what must come just before a top element. */
  beforeTree: (() => string) | undefined = undefined;

  /** A comment that is kept, an instruction, an entity reference or a DOCTYPE. */
  abstract markup(cursor: Cursor, isTop: boolean): string;
}
