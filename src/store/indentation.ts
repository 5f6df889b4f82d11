import { isWhitespace } from "../infoset/characters.js";
import { Cursor } from "./cursor.js";
import { Op } from "./layout.js";
import { outerAttributesOf } from "./outer-attributes.js";
import { isCharacters, isStart } from "./records.js";
import { endOfElement, positionAfter, type Range } from "./store.js";

interface Level {
  /** Where its content starts and ends. */
  readonly start: number;
  readonly end: number;
  readonly preservesSpace: boolean;
  /** Undefined until it holds whitespace with a line break. */
  holdsOnlyElements: boolean | undefined;
}

/** Follows a walk, and tells which text is there only to lay elements out. */
export class Indentation {
  private readonly range: Range;
  private readonly levels: Level[];

  constructor(range: Range) {
    const { start, end } = range;
    const space = outerAttributesOf(range)?.find(({ name }) => name.localName === "space");
    this.range = range;
    this.levels = [
      { start, end, preservesSpace: space?.value === "preserve", holdsOnlyElements: undefined },
    ];
  }

  enter(tag: Cursor): void {
    const { levels } = this;
    const { store, position } = tag;
    levels.push({
      start: positionAfter(store, position),
      end: endOfElement(store, position),
      preservesSpace: tag.preservesSpace() ?? levels[levels.length - 1].preservesSpace,
      holdsOnlyElements: undefined,
    });
  }

  leave(): void {
    this.levels.pop();
  }

  /** Whether this run of text, in the innermost element, is indentation. */
  includes(text: string): boolean {
    const level = this.levels[this.levels.length - 1];
    if (level.preservesSpace || !text.includes("\n") || !isWhitespace(text)) return false;
    return (level.holdsOnlyElements ??= holdsOnlyElements(
      new Cursor(this.range.store, level.start, level.end),
    ));
  }
}

function holdsOnlyElements(content: Cursor): boolean {
  let hasElement = false;
  while (content.advance()) {
    const { op } = content;
    if (isStart(op)) {
      hasElement = true;
      content.skipToEnd();
    } else if (op === Op.Reference || (op === Op.Typed && isOpaque(content))) return false;
    else if (op !== Op.Indent && isCharacters(op) && !isWhitespace(content.text)) return false;
  }
  return hasElement;
}

function isOpaque({ typed }: Cursor): boolean {
  return typed.type === "custom" && typed.text === undefined;
}
