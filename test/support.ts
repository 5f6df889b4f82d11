import { expect } from "vitest";
import { XmlError } from "xml-stream-buffer";
import { tuning } from "../src/store/open-fragment.js";
import { checksum } from "../src/snapshot/format.js";

export const utf8 = (text) => new TextEncoder().encode(text);
export const hex = (digits) => Uint8Array.from(Buffer.from(digits.replaceAll(" ", ""), "hex"));

/** The `XmlError` that `work` throws. */
export function errorOf(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(XmlError);
    return error;
  }
  return expect.fail("Nothing was thrown");
}

export const codeOf = (work) => errorOf(work).code;

export function pairsOf(attributes) {
  return Array.from({ length: attributes.length }, (_, at) => [
    attributes.name(at).qualifiedName,
    attributes.value(at),
  ]);
}

/** A handler that notes each event as a short string. `answer` gives what it returns for one. */
export function recorder(answer: (line: string) => unknown = () => undefined) {
  const log: string[] = [];
  const note = (line) => {
    log.push(line);
    return answer(line);
  };
  return {
    log,
    startDocument: () => note("start"),
    endDocument: () => note("end"),
    doctype: ({ name }) => note(`!${name}`),
    startPrefixMapping: (prefix, uri) => note(`+${prefix}=${uri}`),
    endPrefixMapping: (prefix) => note(`-${prefix}`),
    startElement: (name, attributes) =>
      note(
        `<${[name.qualifiedName, ...pairsOf(attributes).map((pair) => pair.join("="))].join(" ")}`,
      ),
    endElement: (name) => note(`/${name.qualifiedName}`),
    text: (value) => note(`'${value}`),
    cdata: (value) => note(`[${value}`),
    typedValue: ({ type, value }) => note(`${type}:${value.join(",")}`),
    comment: (value) => note(`#${value}`),
    processingInstruction: (target, data) => note(`?${target} ${data}`),
    entityReference: ({ name }) => note(`&${name}`),
  };
}

export function logOf(buffer, fragment = true) {
  const handler = recorder();
  buffer.replay(handler, { fragment });
  return handler.log;
}

/** Runs `work` with fragments that end after this many words. */
export function withFragmentWords<T>(words: number, work: () => T): T {
  const usual = tuning.fragmentWords;
  tuning.fragmentWords = words;
  try {
    return work();
  } finally {
    tuning.fragmentWords = usual;
  }
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export function memoryInUse() {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

export const ALL_TYPED = [
  { type: "hex", value: Uint8Array.of(0, 171, 255) },
  { type: "base64", value: Uint8Array.of(1, 2, 3, 4) },
  { type: "short", value: Int16Array.of(-32768, 7) },
  { type: "int", value: Int32Array.of(-1, 2147483647) },
  { type: "long", value: BigInt64Array.of(-(2n ** 63n), 1n) },
  { type: "boolean", value: [true, false, true, true, false] },
  { type: "float", value: Float32Array.of(0.1, -0, Infinity, NaN) },
  { type: "double", value: Float64Array.of(100, -0.0025, 1e300) },
  { type: "uuid", value: Uint8Array.from({ length: 32 }, (_, at) => at * 8) },
];

export function typedValuesOf(buffer) {
  const values = [];
  buffer.replay({
    typedValue: (value) => values.push(value),
    startElement(_, attributes) {
      for (let at = 0; at < attributes.length; at++) {
        if (attributes.typedValue(at)) values.push(attributes.typedValue(at));
      }
    },
  });
  return values;
}

/** Gives altered snapshot bytes a good checksum again. */
export function resealed(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  view.setInt32(bytes.length - 4, checksum(view, bytes.length - 4), true);
  return bytes;
}
