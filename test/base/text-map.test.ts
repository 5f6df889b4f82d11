import fc from "fast-check";
import { expect } from "vitest";
import { law } from "../../props/support.js";
import { LONGEST_HASHED, TextMap } from "../../src/base/text-map.js";

const part = fc.constantFrom(
  "",
  "a",
  "b",
  "a".repeat(LONGEST_HASHED),
  "b".repeat(LONGEST_HASHED - 1),
);
const key = fc.array(part, { maxLength: 3 }).map((parts) => parts.join(""));
const call = fc.tuple(
  fc.constantFrom("set", "set", "get", "has", "delete", "clear"),
  key,
  fc.nat(),
);

law("a TextMap does as a Map does", [fc.array(call, { size: "medium" })], (calls) => {
  const [ours, theirs] = [new TextMap(), new Map()];
  for (const [method, key, value] of calls) {
    for (const map of [ours, theirs]) map[method](key, value);
    expect([ours.get(key), ours.has(key), ours.size]).toEqual([
      theirs.get(key),
      theirs.has(key),
      theirs.size,
    ]);
  }
  expect([...ours].join() === [...theirs].join()).toBe(true);
});
