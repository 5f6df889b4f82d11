import { isStackOverflow, XmlError } from "../base/errors.js";
import {
  checkComment,
  checkedDoctype,
  checkedReference,
  checkInstruction,
  type Doctype,
} from "../infoset/items.js";
import {
  checkedTypedValue,
  type StoredValue,
  type TypedValue,
  typedValueFrom,
} from "../infoset/typed-value.js";
import {
  contentBytes,
  type Contents,
  Fragment,
  NOTHING,
  type StoredObject,
  type Structure,
} from "../store/fragment.js";
import { Head, Op, Ref, Slot, Value } from "../store/layout.js";
import { attributeAt, isStart, kindOf, opOf, recordEnd } from "../store/records.js";
import { ObjectTag, TYPED_TAGS } from "./format.js";
import { refuseSnapshot, type SnapshotSource } from "./source.js";

/** Passes a fragment's text and objects without decoding them, and returns the objects' tags. */
export function skipContents(source: SnapshotSource): readonly number[] {
  source.skipString();
  source.skipString();
  const count = source.count();
  if (count === 0) return NOTHING;
  return Array.from({ length: count }, () => {
    const tag = source.number();
    const type = tag < ObjectTag.Typed ? undefined : typeOf(tag);
    if (type === "custom") source.skipString();
    if (type === "custom" && source.flag()) source.skipString();
    if (type === "float" || type === "double") source.flag();
    source.bytes();
    return tag;
  });
}

/** Decodes and checks a fragment's contents. `remarks` lists its comments and instructions. */
export function readFragment(
  source: SnapshotSource,
  structure: Structure,
  remarks: readonly number[],
  xml11: boolean,
): Fragment {
  const narrow = source.string(xml11);
  const wide = source.string(xml11);
  const count = source.count();
  const objects =
    count === 0 ? NOTHING : Array.from({ length: count }, () => readObject(source, xml11));
  const contents = { narrow, wide, objects };
  checkSpans(structure, contents);
  const fragment = new Fragment(structure, contents, contentBytes(contents));
  const { words, names } = structure;
  for (const at of remarks) {
    const operand = words[at] >> Head.OpBits;
    if (opOf(words[at]) === Op.Comment) checkComment(fragment.value(operand));
    else checkInstruction(names[operand].qname.qualifiedName, fragment.value(words[at + 1]));
  }
  return fragment;
}

/**
 * A span can be anything, since `substring` keeps it in bounds; but it must not split a character.
 */
function checkSpans({ words, length, repeatCount }: Structure, { narrow, wide }: Contents): void {
  if (SECOND_HALF.test(narrow)) refuseSnapshot("The Latin-1 text is not Latin-1");
  if (!SECOND_HALF.test(wide)) return;
  const checkValue = (ref: number): void => {
    const span = length + 2 * (ref >> Ref.KindBits);
    if (
      kindOf(ref) === Value.Wide &&
      SECOND_HALF.test(wide.charAt(words[span]) + wide.charAt(words[span + 1]))
    ) {
      refuseSnapshot("A value starts or ends inside a character");
    }
  };
  for (let at = 0; at < length; at = recordEnd(words, at)) {
    const op = opOf(words[at]);
    if (op === Op.Instruction) checkValue(words[at + 1]);
    else if (op >= Op.Text) checkValue(words[at] >> Head.OpBits);
    const attributeCount = isStart(op) ? words[at + Slot.AttributeCount] : 0;
    for (let index = 0; index < attributeCount; index++) {
      checkValue(words[attributeAt(at, index) + 1]);
    }
  }
  words.subarray(words.length - repeatCount).forEach(checkValue);
}

const SECOND_HALF = /[\udc00-\udfff]/;

function typeOf(tag: number): TypedValue["type"] {
  return TYPED_TAGS.at(tag - ObjectTag.Typed) ?? refuseSnapshot("An object is of no known type");
}

function readObject(source: SnapshotSource, xml11: boolean): StoredObject {
  const tag = source.number();
  if (tag >= ObjectTag.Typed) return readTypedValue(source, typeOf(tag), xml11);
  const text = source.string(xml11);
  if (tag === ObjectTag.String) return text;
  try {
    const parsed = JSON.parse(text) as Doctype;
    return tag === ObjectTag.Doctype
      ? checkedDoctype(parsed, xml11)
      : checkedReference(parsed, xml11);
  } catch (error) {
    if (error instanceof XmlError || isStackOverflow(error)) throw error;
    return refuseSnapshot("A DOCTYPE or entity reference is malformed");
  }
}

function readTypedValue(
  source: SnapshotSource,
  type: TypedValue["type"],
  xml11: boolean,
): StoredValue {
  if (type === "boolean") return { type, value: new Uint8Array(source.bytes()) };
  if (type === "custom") {
    const uri = source.string(xml11);
    const text = source.flag() ? source.string(xml11) : undefined;
    return checkedTypedValue({ type, uri, text, value: source.bytes() }, xml11);
  }
  const isJava = (type === "float" || type === "double") && source.flag();
  const typed = typedValueFrom(type, source.bytes(), true);
  return isJava ? ({ ...typed, spelling: "java" } as StoredValue) : typed;
}
