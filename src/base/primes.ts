/** The constants of XXH32. The kernel shares this file. */
export const enum Prime {
  One = 0x9e3779b1 | 0,
  Two = 0x85ebca77 | 0,
  Three = 0xc2b2ae3d | 0,
  Four = 0x27d4eb2f,
  Five = 0x165667b1,
}
