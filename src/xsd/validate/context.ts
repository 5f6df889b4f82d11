import { quote, XmlError } from "../../base/errors.js";
import { flattened } from "../../base/strings.js";
import { TextMap, TextSet } from "../../base/text-map.js";
import type { Location } from "../../infoset/handler.js";
import { Scope } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { PathFinder } from "../../store/paths.js";
import type { Range } from "../../store/store.js";
import type { Datatype, Naming } from "../../xs/datatype.js";
import { normalizedFor, type ValueContext } from "../../xs/value-decoder.js";
import type { ValueConstraint } from "../model/components.js";
import { Frame } from "./frame.js";
import type { IdentityHost, Spot } from "./identities.js";

/** Where a validator stands: it checks values there, follows IDs, and words what is wrong. */
export class Context implements ValueContext, IdentityHost {
  problemCount: number = 0;
  mayLackKeys: boolean = false;
  /** The open element's. The first stands for what is around the top. */
  frame: Frame = new Frame();
  /** On the record that is being checked. Undefined between the parts of a stream. */
  cursor: Cursor | undefined = undefined;
  /** The names of the DTD's unparsed entities. */
  entities: TextSet | undefined = undefined;
  private readonly onProblem: (problem: XmlError) => void;
  private readonly isStream: boolean;
  private part!: Range;
  private finder: PathFinder | undefined = undefined;
  private ids: TextSet | undefined = undefined;
  /** The first reference to each ID that has not been met. */
  private references: TextMap<Spot> | undefined = undefined;

  constructor(onProblem: (problem: XmlError) => void, isStream: boolean) {
    this.onProblem = onProblem;
    this.isStream = isStream;
  }

  get paths(): PathFinder {
    return (this.finder ??= new PathFinder(this.part));
  }

  get isAstray(): boolean {
    return this.frame.isAstray;
  }

  lookupNamespaceURI(prefix: string): string | undefined {
    return Scope.lookup(this.frame.scope, prefix);
  }

  /** Gives the cursor for all of a buffer, or for the next part of a stream. */
  begin(part: Range): Cursor {
    this.part = part;
    this.finder?.continueWith(part);
    return (this.cursor = Cursor.over(part));
  }

  here(attribute?: string): Spot {
    return { element: this.paths.elementAt(this.cursor?.position ?? this.part.end), attribute };
  }

  /** A substring would keep all the text of its piece alive. */
  lasting(text: string): string {
    return this.isStream ? flattened(` ${text}`).slice(1) : text;
  }

  /** `at` is where to place it, if not at the start tag. */
  report(reason: string, { element, attribute }: Spot, at?: Location): void {
    const path = (element?.path ?? "/") + (attribute === undefined ? "" : `/@${attribute}`);
    const place = { ...(at ?? element?.location), systemId: this.part.store.systemId, path };
    this.problemCount++;
    this.onProblem(new XmlError("not-valid", `At ${path}: ${reason}`, place));
  }

  /** Reports a fault of the open element, after which a key or an ID may be missing for no other reason. */
  fail(reason: string, attribute?: string, at?: Location): void {
    this.mayLackKeys = true;
    this.report(reason, this.here(attribute), at);
  }

  /** Checks the text of the open element, or of its attribute. `context` has the text's prefixes. */
  checkValue(
    type: Datatype,
    text: string,
    context: ValueContext,
    constraint: ValueConstraint | undefined,
    attribute: string | undefined,
  ): boolean {
    let expected = type.misfit(text, context);
    if (
      expected === undefined &&
      constraint?.isFixed === true &&
      !isValueOf(constraint, type, text, context)
    ) {
      expected = `the fixed value ${quote(constraint.text)}`;
    }
    if (expected !== undefined) {
      this.fail(`Expected ${expected}, but found ${quote(text)}`, attribute);
    } else if (type.naming !== undefined) {
      this.noteName(type.naming, normalizedFor(type, text), attribute);
    } else if (type.hasNames) {
      type.forEachName(text, context, (naming, name) => this.noteName(naming, name, attribute));
    }
    return expected === undefined;
  }

  /** §3.3.4: comes when a top element has ended. */
  finishTree(): void {
    const { references, mayLackKeys } = this;
    this.ids = this.references = undefined;
    this.mayLackKeys = false;
    if (references === undefined || mayLackKeys) return;
    for (const [id, spot] of references) {
      this.report(`Expected a reference to an ID of the document, but found ${quote(id)}`, spot);
    }
  }

  private noteName(naming: Naming, name: string, attribute: string | undefined): void {
    const ids = (this.ids ??= new TextSet());
    if (naming === "ENTITY") {
      if (this.entities?.has(name) === true) return;
      this.fail(
        `Expected an unparsed entity that the DOCTYPE declares, but found ${quote(name)}`,
        attribute,
      );
    } else if (naming === "IDREF") {
      if (ids.has(name) || this.references?.has(name) === true) return;
      (this.references ??= new TextMap()).set(this.lasting(name), this.here(attribute));
    } else if (ids.add(this.lasting(name))) this.references?.delete(name);
    else if (!this.isAstray) {
      this.fail(`Expected a new ID, but found ${quote(name)} again`, attribute);
    }
  }
}

function isValueOf(
  fixed: ValueConstraint,
  type: Datatype,
  text: string,
  context: ValueContext,
): boolean {
  // An `xsi:type` may have added a pattern that only another spelling of the fixed value matches.
  return (
    type.hasKeyFor(fixed.text, fixed.context) &&
    type.keyOf(fixed.text, fixed.context) === type.keyOf(text, context)
  );
}
