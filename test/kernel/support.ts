import { expect } from "vitest";
import { pack, unpack, XmlError } from "xml-stream-buffer";
import { writerTuning } from "../../src/kernel/fast-writer.js";
import { kernelSwitch } from "../../src/kernel/loader.js";
import { snapshotTuning } from "../../src/snapshot/kernel-source.js";
import { tuning } from "../../src/store/open-fragment.js";
import { fastPathTuning } from "../../src/xml/read/fast-path.js";

// The kernel opens even the smallest snapshot, and writes from the first word.
writerTuning.warmUp = 0;
Object.assign(snapshotTuning, { shortest: 0, warmUp: 0 });

const nameOf = ({ namespaceURI, prefix, localName }) => `{${namespaceURI}}${prefix}:${localName}`;

/** All that a replay tells, a line for each event. An end must give its start's very name. */
function eventsOf(buffer) {
  const lines = [JSON.stringify([buffer.kind, buffer.systemId, buffer.reader().info])];
  const open = [];
  const noting =
    (kind) =>
    (...values) =>
      void lines.push(`${kind} ${JSON.stringify(values)}`);
  const plain = ["doctype", "startPrefixMapping", "endPrefixMapping", "text", "cdata", "comment"];
  const handler = {
    ...Object.fromEntries(
      [...plain, "processingInstruction", "entityReference"].map((kind) => [kind, noting(kind)]),
    ),
    typedValue: ({ type, value }) => void lines.push(`${type} ${String(value)}`),
    startElement(name, list) {
      const attributes = Array.from({ length: list.length }, (_, at) => [
        nameOf(list.name(at)),
        list.value(at),
        list.declaredType(at),
        list.isSpecified(at),
      ]);
      open.push(name);
      lines.push(`<${nameOf(name)} ${JSON.stringify(attributes)}`);
    },
    endElement: (name) => void lines.push(name === open.pop() ? "/" : "/ by another name"),
  };
  buffer.replay(handler, { fragment: true });
  for (const reader = buffer.reader(); reader.next() !== "endDocument";) {
    lines.push(JSON.stringify(reader.location));
  }
  return lines;
}

/** Runs `read`, which hands each buffer, or anything else that it learns, to its argument. */
async function outcomeOf(read) {
  const items = [];
  try {
    await read((item) => void items.push(item));
    return { items };
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { items, error: { ...error, message: error.message } };
  }
}

/** Runs `work` with the kernel on or off, and with the tunings that are given. */
export async function withKernel(isOn, work, { shortestRun, fragmentWords } = {}) {
  const usual = [kernelSwitch.isOn, fastPathTuning.shortestRun, tuning.fragmentWords];
  kernelSwitch.isOn = isOn;
  fastPathTuning.shortestRun = shortestRun ?? fastPathTuning.shortestRun;
  tuning.fragmentWords = fragmentWords ?? tuning.fragmentWords;
  try {
    return await work();
  } finally {
    [kernelSwitch.isOn, fastPathTuning.shortestRun, tuning.fragmentWords] = usual;
  }
}

/** Compares from the first line that differs, so that a failure in a large document is legible. */
function expectSameLines(actual, expected) {
  const at = Math.max(
    0,
    expected.findIndex((line, index) => line !== actual[index]),
  );
  expect(actual.slice(at, at + 3)).toEqual(expected.slice(at, at + 3));
  expect(actual.length).toBe(expected.length);
}

/**
 * Expects the same items and the same error from `read` with the kernel as without it. Returns the
 * error, if any, and how many bytes the kernel took.
 */
export async function expectSameBothWays(read, tunings = {}) {
  const expected = await withKernel(false, () => outcomeOf(read));
  const before = kernelSwitch.bytesTaken;
  const { items, error } = await withKernel(true, () => outcomeOf(read), tunings);
  const taken = kernelSwitch.bytesTaken - before;
  expect(error).toEqual(expected.error);
  expect(items.length).toBe(expected.items.length);
  for (const [at, item] of items.entries()) {
    const other = expected.items[at];
    if (typeof other === "string") expect(item).toBe(other);
    else {
      const events = eventsOf(other);
      expectSameLines(eventsOf(item), events);
      expectSameLines(eventsOf(unpack(pack(item))), events);
      expect(item.equals(other)).toBe(true);
    }
  }
  return { error, taken };
}

export const cut = (input, size) =>
  Array.from({ length: Math.ceil(input.length / size) }, (_, at) =>
    input.slice(at * size, (at + 1) * size),
  );
