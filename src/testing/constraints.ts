/** What can stand inside an element. */
export type NodeKind =
  "element" | "text" | "cdata" | "comment" | "processingInstruction" | "typedValue";

/** Bounds on what the arbitraries generate. Each arbitrary reads the ones that concern it. */
export interface XmlConstraints {
  /** Levels of elements. Default 4. */
  readonly maxDepth?: number | undefined;
  /** Children of one element, and attributes on it. Default 4. */
  readonly maxWidth?: number | undefined;
  /** The local names to draw from. Default: a mix of plain and awkward ones. */
  readonly names?: readonly string[] | undefined;
  /** False generates no prefix or declaration at all. */
  readonly namespaces?: boolean | undefined;
  /** The widest characters in names and values. Default `"unicode"`. */
  readonly characters?: "ascii" | "latin1" | "bmp" | "unicode" | undefined;
  /** `"1.1"` adds control characters and undeclared prefixes. Default `"1.0"`. */
  readonly version?: "1.0" | "1.1" | undefined;
  /** Default: all of them. Without `"typedValue"`, attributes are never typed either. */
  readonly kinds?: readonly NodeKind[] | undefined;
  /**
   * True gives each document a DOCTYPE, which declares some of its values as entities and some of
   * its attributes as defaults. `xmlSpelling` then uses them. Default false.
   */
  readonly doctype?: boolean | undefined;
}

export const DEFAULT_BOUND = 4;

export function widthOf({ maxWidth = DEFAULT_BOUND }: XmlConstraints): number {
  return maxWidth;
}

const LAST_CHARACTER = { ascii: 0x7e, latin1: 0xff, bmp: 0xfffd, unicode: 0x10ffff };

export function lastCharacter({ characters = "unicode" }: XmlConstraints): number {
  if (!Object.hasOwn(LAST_CHARACTER, characters)) {
    throw new RangeError(`There is no repertoire named ${characters}`);
  }
  return LAST_CHARACTER[characters];
}

/** Those of `choices` that are within the repertoire. */
export function within(constraints: XmlConstraints, choices: readonly string[]): string[] {
  const last = lastCharacter(constraints);
  return choices.filter((choice) =>
    Array.from(choice).every((character) => (character.codePointAt(0) ?? 0) <= last),
  );
}

export function allows({ kinds }: XmlConstraints, kind: NodeKind): boolean {
  return kinds?.includes(kind) ?? true;
}
