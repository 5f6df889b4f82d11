import { Allowance } from "../../automaton/budget.js";
import { quote, type XmlError } from "../../base/errors.js";
import { joined } from "../../base/strings.js";
import { TextSet } from "../../base/text-map.js";
import { isWhitespace } from "../../infoset/characters.js";
import type { Location } from "../../infoset/handler.js";
import type { QName } from "../../infoset/names.js";
import { Cursor } from "../../store/cursor.js";
import { NOTHING } from "../../store/fragment.js";
import { Op } from "../../store/layout.js";
import { refuseUnexpanded } from "../../store/navigate.js";
import { isStart } from "../../store/records.js";
import type { Range } from "../../store/store.js";
import type { StreamValidator } from "../../xml/dtd/validation.js";
import { anyType } from "../model/built-in-types.js";
import { Content, Process } from "../model/components.js";
import { describeType } from "../model/derivation.js";
import { Context } from "./context.js";
import { Frame } from "./frame.js";
import { type FieldValue, Identities } from "./identities.js";
import type { ChildLeaf, Plans, Term, TypePlan } from "./plans.js";
import type { Roots } from "./roots.js";
import { StartTags } from "./start-tag.js";
import { describeChildren, inNamespace, namesOf, unknownRoot, wrongNamespace } from "./wording.js";

/**
 * Checks records in document order (§3.3.4), with a stack of its own. Each top element is judged
 * alone. A buffer and the parts of a stream take the same walk, and so get the same verdicts.
 */
export class Validator implements StreamValidator {
  private readonly context: Context;
  private readonly plans: Plans;
  private readonly roots: Roots | undefined;
  private readonly tags: StartTags;
  private readonly frames: Frame[];
  private readonly allowance: Allowance = new Allowance();
  private depth: number = 0;
  private identities: Identities | undefined = undefined;

  constructor(
    plans: Plans,
    roots: Roots | undefined,
    onProblem: (problem: XmlError) => void,
    isStream: boolean,
  ) {
    this.plans = plans;
    this.roots = roots;
    this.context = new Context(onProblem, isStream);
    this.tags = new StartTags(plans, this.context);
    this.frames = [this.context.frame];
  }

  get position(): number {
    return this.context.cursor?.position ?? 0;
  }

  read(part: Range): void {
    this.walk(part);
    this.context.cursor = undefined;
    this.context.paths.elementAt(part.end);
  }

  leave(location: Location): void {
    this.plans.model.budget.allowance = this.allowance;
    this.end(undefined, location);
    this.context.paths.leave();
  }

  private walk(range: Range): void {
    const { context } = this;
    this.plans.model.budget.allowance = this.allowance;
    if (this.depth === 0) context.frame.scope = range.scope;
    for (const cursor = context.begin(range); cursor.advance();) {
      const { op } = cursor;
      if (op <= Op.StartScope) {
        if (!this.passesLeaf(cursor)) this.start(cursor);
      } else if (op <= Op.EndScope) this.end(cursor, undefined);
      else if (op <= Op.Typed) {
        const { type, isNil } = context.frame;
        if (op !== Op.Indent || type?.content !== Content.Elements || isNil) this.text(cursor);
      } else if (op === Op.Doctype) this.noteEntities(cursor);
      else if (op === Op.Reference) {
        refuseUnexpanded(cursor, "What it stands for cannot be validated");
      }
    }
  }

  /** Checks a document, a mark or a forest. */
  check(range: Range): void {
    // A mark has the entities of the document that it is in.
    const prolog = range.start === 0 ? undefined : new Cursor(range.store, 0, range.start);
    while (prolog?.advance() === true && !isStart(prolog.op)) {
      if (prolog.op === Op.Doctype) this.noteEntities(prolog);
    }
    this.walk(range);
  }

  private noteEntities({ doctype }: Cursor): void {
    this.context.entities = new TextSet(doctype.unparsedEntities.map(({ name }) => name));
  }

  /**
   * Most elements hold only text or nothing, and are valid. Such a one is passed whole, with no frame. Where
   * anything is unusual or amiss, this changes nothing and leaves the element to `start`.
   */
  private passesLeaf(tag: Cursor): boolean {
    const { context, plans } = this;
    const parent = context.frame;
    if (tag.op !== Op.Start || !tag.isLeafElement) return false;
    const term = plans.termOf(tag.name);
    const move = parent.plainMove(term);
    const element =
      move?.leaf.wildcard === undefined ? (move?.leaf.element ?? term.element) : undefined;
    if (
      move === undefined ||
      element?.isPlain !== true ||
      (this.identities?.active.length ?? 0) > 0
    ) {
      return false;
    }
    const { type } = element;
    const { text } = type;
    if (!type.isPlainLeaf || !this.tags.arePlainlyValid(tag, type)) return false;
    if (
      text === undefined
        ? tag.leafText !== ""
        : !text.takesAnyText && text.misfit(tag.leafText, context) !== undefined
    ) {
      return false;
    }
    parent.state = move.state;
    parent.hasChild = true;
    tag.skipToEnd();
    return true;
  }

  private start(tag: Cursor): void {
    const { context, frames } = this;
    const parent = context.frame;
    const depth = ++this.depth;
    if (depth === frames.length) frames.push(new Frame());
    const frame = (context.frame = frames[depth]);
    frame.open(tag, parent);
    parent.hasChild = true;
    const type =
      depth === 1 || parent.type !== undefined ? this.typeOf(tag, parent, frame) : undefined;
    frame.begin(type);
    if (type === undefined) return;
    const { element } = frame;
    const isPlain = element?.isPlain !== false;
    if (!isPlain && element.identities.length > 0) this.identities ??= new Identities(context);
    const identities =
      isPlain && this.identities?.active.length === 0 ? undefined : this.identities;
    const isField =
      identities?.start(tag.name.qname, depth, element?.identities ?? NOTHING) === true;
    frame.keepsText =
      type.text === undefined
        ? !isPlain && element.declaration.constraint !== undefined
        : !isPlain || isField || !type.text.takesAnyText;
    if (
      tag.attributeCount > 0 ||
      type.requiredCount > 0 ||
      type.hasNamingDefaults ||
      identities !== undefined
    ) {
      this.tags.checkAttributes(tag, type, identities, depth);
    }
  }

  /** Finds an element's declaration and type. Undefined means that it is not to be checked. */
  private typeOf(tag: Cursor, parent: Frame, frame: Frame): TypePlan | undefined {
    const { context, plans } = this;
    const term = plans.termOf(tag.name);
    let leaf: ChildLeaf | undefined;
    if (this.depth > 1) {
      leaf =
        (parent.hasBadChild || parent.isNil ? undefined : parent.take(term)) ??
        this.stray(tag.name.qname, term, parent);
      if (leaf === undefined || leaf.wildcard?.process === Process.Skip) return undefined;
    } else {
      const misfit = this.roots?.misfit(tag.name.qname);
      if (misfit !== undefined) {
        context.fail(misfit);
        return undefined;
      }
    }
    const element = (frame.element = leaf?.element ?? term.element);
    if (element?.declaration.isAbstract === true) {
      context.fail(
        `Expected an element that can stand for ${quote(term.localName)}, but found that abstract element itself`,
      );
      return undefined;
    }
    const type = tag.attributeCount === 0 ? element?.type : this.tags.typeAt(tag, element?.type);
    if (type === null || type?.isAbstract === false) return type ?? undefined;
    if (type === undefined && leaf?.wildcard?.process === Process.Lax) return plans.type(anyType());
    this.reportUntyped(tag.name.qname, type);
    return undefined;
  }

  private reportUntyped(name: QName, abstract: TypePlan | undefined): void {
    const { context } = this;
    if (abstract !== undefined) {
      context.fail(
        `Expected an xsi:type that names a type which is not abstract, but found ${describeType(abstract.definition)}, which is`,
      );
    } else if (this.depth === 1) context.fail(unknownRoot(name, this.plans.roots()));
    else {
      context.fail(
        `Expected an element that the schema declares, but found ${quote(name.localName)} ${inNamespace(name.namespaceURI)}`,
      );
    }
  }

  /** For a child that does not fit where it stands. Gives what would take it elsewhere in its parent. */
  private stray(name: QName, term: Term, parent: Frame): ChildLeaf | undefined {
    const { context } = this;
    const type = parent.type as TypePlan;
    const leaf = type.leafFor(term);
    context.frame.isAstray = true;
    if (parent.hasBadChild) return leaf;
    parent.hasBadChild = true;
    const allowed = parent.isNil ? [] : parent.allowed(false);
    const expected = parent.isNil
      ? "a nil element to be empty"
      : type.content === Content.Text
        ? "only text"
        : describeChildren(allowed, parent.mayEnd);
    const isForeign = allowed.some(({ wildcard }) => wildcard !== undefined);
    const found = `the element ${quote(name.qualifiedName)}${isForeign ? ` ${inNamespace(name.namespaceURI)}` : ""}`;
    context.fail(
      wrongNamespace("element", name, namesOf(allowed)) ??
        `Expected ${expected}, but found ${found}`,
    );
    return leaf;
  }

  private text(cursor: Cursor): void {
    const { context } = this;
    const { frame } = context;
    const { type } = frame;
    if (frame.keepsText && !frame.isNil) {
      frame.text = frame.text === "" ? cursor.text : joined(frame.text, cursor.text);
    }
    const content =
      this.depth === 0 ? Content.Elements : frame.isNil ? Content.Empty : type?.content;
    if (
      content === Content.Text ||
      content === Content.Mixed ||
      (type === undefined && this.depth > 0)
    ) {
      return;
    }
    const { text } = cursor;
    if (frame.hasBadText || (content === Content.Elements ? isWhitespace(text) : text === "")) {
      return;
    }
    frame.hasBadText = true;
    const expected = frame.isNil
      ? "a nil element to be empty"
      : content === Content.Empty
        ? "the element to be empty"
        : "only elements";
    context.report(
      `Expected ${expected}, but found the text ${quote(text.trim() || text)}`,
      context.here(),
      cursor.location,
    );
  }

  /** The end tag is at the cursor, or else has the location that is given. */
  private end(tag: Cursor | undefined, location: Location | undefined): void {
    const { context, identities } = this;
    const { frame } = context;
    const { type } = frame;
    if (type !== undefined) {
      const isJudged = !frame.isNil && !frame.hasBadChild;
      if (isJudged && type.text === undefined && !frame.mayEnd) {
        const expected = describeChildren(frame.allowed(true), false);
        context.fail(
          `Expected ${expected}, but found the end of the element`,
          undefined,
          tag?.location ?? location,
        );
      }
      const isWatched = identities !== undefined && identities.active.length > 0;
      const value =
        frame.keepsText && isJudged ? this.checkText(frame, type, isWatched) : undefined;
      if (isWatched) {
        const nil =
          frame.isNil && type.text !== undefined ? { key: undefined, text: "" } : undefined;
        identities.end(this.depth, value ?? nil, frame.element?.declaration.isNillable === true);
      }
    }
    context.frame = this.frames[--this.depth];
    if (this.depth === 0) context.finishTree();
  }

  /** Gives the element's value if it has a valid one, and that `isWanted`. */
  private checkText(
    frame: Frame,
    { text: datatype, content }: TypePlan,
    isWanted: boolean,
  ): FieldValue | undefined {
    const { context } = this;
    const constraint = frame.element?.declaration.constraint;
    const given = frame.text === "" && !frame.hasChild ? constraint : undefined;
    const text = given?.text ?? frame.text;
    const prefixes = given?.context ?? context;
    if (datatype !== undefined) {
      const isValid = context.checkValue(datatype, text, prefixes, constraint, undefined);
      return isValid && isWanted ? { key: datatype.keyOf(text, prefixes), text } : undefined;
    }
    if (
      constraint?.isFixed === true &&
      (frame.hasChild || (content === Content.Mixed && text !== constraint.text))
    ) {
      context.fail(
        `Expected the fixed value ${quote(constraint.text)}, but found ${frame.hasChild ? "elements" : quote(text)}`,
      );
    }
    return undefined;
  }
}
