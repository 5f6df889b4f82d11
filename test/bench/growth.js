import { parseXml } from "xml-stream-buffer";
import { replaySum } from "./consumers.js";
import { order } from "./documents.js";
import { retained, time } from "./measure.js";

const list = (length, item) => Array.from({ length }, (_, index) => item(index)).join("");
const fixed = (number) => String(number).padStart(6, "0");
/** About 1 MB of copies of `unit`, so that only the shape differs between two documents. */
const filled = (unit) => `<r>${unit.repeat(Math.ceil(1e6 / unit.length))}</r>`;
const wide = (count) => `<r>${list(count, (at) => `<a k="${fixed(at)}">text</a>`)}</r>`;
const manyNames = (count) => filled(list(count, (at) => `<n${fixed(at)}>text</n${fixed(at)}>`));
const BYTES_PER_LINE = 215;

/** Each shape at its usual scale, and at ten and a hundred times that. */
const SHAPES = [
  ["Size, MB", [1, 10, 100], (megabytes) => order(Math.round((megabytes * 1e6) / BYTES_PER_LINE))],
  ["Depth", [20, 200, 2000], (depth) => filled("<level>".repeat(depth) + "</level>".repeat(depth))],
  [
    "Attributes on an element",
    [10, 100, 1000],
    (count) => filled(`<a${list(count, (at) => ` k${fixed(at)}="value"`)}/>`),
  ],
  [
    "Namespaces in scope",
    [10, 100, 1000],
    (count) =>
      filled(
        `<a${list(count, (at) => ` xmlns:p${fixed(at)}="urn:${fixed(at)}"`)}>${list(count, (at) => `<p${fixed(at)}:b/>`)}</a>`,
      ),
  ],
  ["Distinct names", [100, 1000, 10_000], manyNames],
  ["More names than the shared tables hold", [40_000], manyNames],
  [
    "Text length",
    [1000, 10_000, 100_000],
    (length) =>
      `<r>${list(1e6 / length, (at) => `<a>${fixed(at).padEnd(length, " words")}</a>`)}</r>`,
  ],
];

/**
 * Rows of: shape, scale, nanoseconds a byte to capture and to replay, and bytes retained a byte.
 */
export function measureGrowth() {
  return SHAPES.flatMap(([shape, scales, make]) => {
    const inputs = scales.map((scale) => Buffer.from(make(scale)));
    const buffers = inputs.map((bytes) => parseXml(bytes));
    const times = time(
      Object.fromEntries(
        inputs.flatMap((bytes, at) => [
          [`capture${at}`, () => parseXml(bytes)],
          [`replay${at}`, () => replaySum(buffers[at])],
        ]),
      ),
    );
    return inputs.map((bytes, at) => {
      const memory = retained(() => parseXml(bytes), Math.ceil(1e7 / bytes.length));
      return [
        shape,
        scales[at],
        ...[times[`capture${at}`] * 1e6, times[`replay${at}`] * 1e6, memory].map(
          (total) => total / bytes.length,
        ),
      ];
    });
  });
}

/** Rows of: what is done, the scale, and nanoseconds for each child. */
export function measureNavigation() {
  const counts = [10_000, 100_000];
  const sizes = [10, 1000];
  const [narrow, broad] = counts.map((count) => parseXml(wide(count)));
  const [light, heavy] = sizes.map((size) =>
    parseXml(`<r>${`<s>${"<a>x</a>".repeat(size)}</s>`.repeat(1000)}<last/></r>`),
  );
  const markAll = (buffer) => {
    let last;
    for (last of buffer.children());
    return last;
  };
  const times = time({
    narrow: () => markAll(narrow),
    broad: () => markAll(broad),
    light: () => light.child("last"),
    heavy: () => heavy.child("last"),
  });
  return [
    ["Mark every child", "10,000 children", (times.narrow * 1e6) / counts[0]],
    ["Mark every child", "100,000 children", (times.broad * 1e6) / counts[1]],
    ["Reach the last of 1,000 children", "10 elements in each", times.light * 1e3],
    ["Reach the last of 1,000 children", "1,000 elements in each", times.heavy * 1e3],
  ];
}
