/** The choices by which forms differ. The kernel shares this file. */

/** Which namespace declarations a start tag gets. */
export const enum Declares {
  AsWritten,
  /** Those that change what is in scope in the output, in order of prefix. */
  Changed,
  /** Of those, only the ones that the tag's names use or that are listed. */
  Used,
  None,
}

/** The order of attributes. */
export const enum Order {
  AsWritten,
  /** By namespace and then local name, in code points. */
  ByNamespace,
  /** By the name as it is spelled, in UTF-16 units. */
  ByName,
}

/** What a layout says of a record. */
export const enum Spacing {
  None,
  Dropped,
  /** Plus a depth: a line break and that much indentation come first. */
  Break,
}

/** Deeper elements are indented no further, or the text would grow with the square of the depth. */
export const enum Deepest {
  Indent = 128,
}
