/**
 * How binary formats begin, one character a byte. Any reader may need to say "this is not mine".
 */
export const FAST_INFOSET_MAGIC = "\xe0\x00\x00\x01";
export const SNAPSHOT_MAGIC = "\x89XSB";

/** U+FEFF in UTF-8. */
export const BYTE_ORDER_MARK = "\xef\xbb\xbf";
