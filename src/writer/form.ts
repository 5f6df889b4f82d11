import { lexicalForm } from "../infoset/lexical.js";
import type { Binding, Name } from "../infoset/names.js";
import type { StoredValue } from "../infoset/typed-value.js";
import type { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import type { Omissions } from "../store/omissions.js";
import type { Escaping } from "./escape.js";
import { markupOf, type NameMarkup } from "./markup.js";
import { Declares, Order } from "./rules.js";

/** Is shown each record in turn, and gives its `Spacing`. */
export interface Layout {
  spacingOf(cursor: Cursor): number;
}

export interface NamedValue {
  readonly name: Name;
  readonly value: string;
}

/**
 * How a range is to be spelled. XML, canonical XML and the normal form each set what they need.
 * Every buffer can show its normal form, so what only the others need belongs in their subclasses.
 */
export abstract class Form {
  abstract readonly escaping: Escaping;
  declares: Declares = Declares.AsWritten;
  /** The prefixes that count as used on every tag. */
  listed: ReadonlySet<string> | undefined = undefined;
  /** What each top element declares besides its own. */
  inherited: readonly Binding[] = NOTHING;
  order: Order = Order.AsWritten;
  spellTyped: (typed: StoredValue) => string = lexicalForm;
  selfCloses: boolean = false;
  keepsSections: boolean = false;
  keepsComments: boolean = true;
  omissions: Omissions | undefined = undefined;
  layout: Layout | undefined = undefined;
  /** One level of indentation. */
  indent: string = "";
  /** What comes before the first record, after each item at the top, and after the last record. */
  head: string = "";
  afterItem: string = "";
  tail: string = "";
  /** Whether the settings above say all that there is to say of tags; or of those below the top. */
  isRegular: boolean = true;
  isRegularAtTop: boolean = true;

  /** A kept comment or CDATA section, an instruction, an entity reference or a DOCTYPE. */
  abstract markup(cursor: Cursor, isTop: boolean): string;

  markupOf(name: Name): NameMarkup {
    return markupOf(name);
  }

  /** Orders prefixes, and the parts of names. */
  compare(left: string, right: string): number {
    return left < right ? -1 : 1;
  }

  /** Puts a tag's attributes in `order`. */
  arrange?(attributes: NamedValue[], isTop: boolean): NamedValue[];

  /** What a top element declares, where declarations are as written. */
  topBindings?(own: readonly Binding[]): readonly Binding[];

  /** What must come just before a top element. */
  beforeTree?(): string;
}
