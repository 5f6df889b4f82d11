/** What the kernel asks of JavaScript. No user's code runs in any of these. */

/** Takes the finished fragment out of memory. */
export declare function takeFragment(
  length: i32,
  wordCount: i32,
  repeatCount: i32,
  nameCount: i32,
  locationsEnd: usize,
  narrowEnd: usize,
  wideEnd: usize,
): void;

/** Makes an object of the text in a lane, and returns its index in the fragment. */
export declare function addLongValue(start: usize, end: usize): i32;

/** The same for a DOCTYPE that has nothing but the name of the root to come. */
export declare function addDoctype(): i32;

/** Whether an atom that is not all ASCII is a name with no colon. */
export declare function isWideName(atom: usize): bool;
