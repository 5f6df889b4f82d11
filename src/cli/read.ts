import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { buffer as gather } from "node:stream/consumers";
import { startsWithAscii } from "../base/bytes.js";
import type { XmlError } from "../base/errors.js";
import { SNAPSHOT_MAGIC } from "../base/signatures.js";
import { bufferOf, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { parseFastInfoset } from "../fi/read/decoder.js";
import { isFastInfoset } from "../fi/read/header-reader.js";
import { type Lineage, pathTest } from "../infoset/name-paths.js";
import { unpack } from "../snapshot/unpack.js";
import { Cursor } from "../store/cursor.js";
import { search } from "../store/navigate.js";
import type { ParseOptions } from "../xml/read/options.js";
import { parseXmlStream } from "../xml/read/stream.js";
import { about, worded } from "./failures.js";
import { fromJson, type JsonSettings, looksLikeJson } from "./json.js";
import type { ReadSettings } from "./settings.js";
import { Failure, Progress, type Terminal } from "./terminal.js";

export type Format = "xml" | "fi" | "snapshot";

export function labelOf(path: string): string {
  return path === "-" ? "<stdin>" : path;
}

/** Enough to see past the longest declaration that can precede Fast Infoset. */
const SIGNATURE_BYTES = 64;

/** An open input, and the options that its XML is to be read with. */
export interface Input {
  /** Its first bytes, which the chunks give too. */
  readonly head: Buffer;
  readonly chunks: AsyncIterable<Buffer>;
  readonly format: Format;
  readonly options: ParseOptions;
}

/**
 * Reads a file, or for `-` the standard input, in whichever format its first bytes show. JSON is
 * one of them only if there are settings for it.
 */
export function readDocument(
  path: string,
  settings: ReadSettings,
  terminal: Terminal,
  json?: JsonSettings,
): Promise<{ buffer: XmlBuffer; format: Format }> {
  return withInput(path, settings, terminal, async (input) => {
    // The text of a fragment can start with a brace too.
    const isJson = json !== undefined && settings.fragment !== true && looksLikeJson(input.head);
    const buffer = isJson
      ? fromJson(await gather(input.chunks), json)
      : await parse(input, settings);
    return { buffer: selected(buffer, settings.select, labelOf(path)), format: input.format };
  });
}

/** Opens an input for the time that `use` takes, and shows the progress of reading it. */
export function withInput<T>(
  path: string,
  settings: ReadSettings,
  terminal: Terminal,
  use: (input: Input) => Promise<T>,
): Promise<T> {
  const label = labelOf(path);
  return about(label, async () => {
    const progress = new Progress(terminal, label, path === "-" ? 0 : (await stat(path)).size);
    const stream = path === "-" ? terminal.stdin : createReadStream(path);
    try {
      const { head, chunks } = await peek(
        stream[Symbol.asyncIterator]() as AsyncIterator<Buffer>,
        progress,
      );
      const format = isFastInfoset(head)
        ? "fi"
        : startsWithAscii(head, 0, SNAPSHOT_MAGIC)
          ? "snapshot"
          : "xml";
      const recover = (problem: XmlError): void => {
        progress.clear();
        terminal.stderr.write(`${worded(label, problem)} (repaired)\n`);
      };
      const options = {
        ...settings,
        recover: settings.repairs ? recover : undefined,
        // Only entities need a base, and a snapshot should not gain the name of a file for nothing.
        systemId: settings.resolveEntity && label,
      };
      return await use({ head, chunks, format, options });
    } finally {
      progress.clear();
      stream.destroy();
    }
  });
}

async function peek(
  source: AsyncIterator<Buffer>,
  progress: Progress,
): Promise<{ head: Buffer; chunks: AsyncIterable<Buffer> }> {
  let head = Buffer.alloc(0);
  while (head.length < SIGNATURE_BYTES) {
    const next = await source.next();
    if (next.done === true) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    progress.advance(head.length);
    yield head;
    for (let next = await source.next(); next.done !== true; next = await source.next()) {
      progress.advance(next.value.length);
      yield next.value;
    }
  }
  return { head, chunks: chunks() };
}

export async function parse(
  { chunks, format, options }: Input,
  settings: ReadSettings,
): Promise<XmlBuffer> {
  if (format === "xml") return parseXmlStream(chunks, options);
  const bytes = await gather(chunks);
  if (format === "snapshot") return unpack(bytes);
  const { vocabularies, dialect, fragment, limits } = settings;
  return parseFastInfoset(bytes, { vocabularies, dialect, fragment, limits });
}

/** The first element with a name, or at a path. */
export function selected(
  buffer: XmlBuffer,
  selector: string | undefined,
  label: string,
): XmlBuffer {
  if (selector === undefined) return buffer;
  const test = pathTest(selector, "--select");
  const next = search(rangeOf(buffer), () => true);
  const open: (Lineage & { end: number })[] = [];
  for (let element = next(); element !== undefined; element = next()) {
    while ((open.at(-1)?.end ?? Infinity) <= element.start) open.pop();
    const [{ name }, parent] = [Cursor.on(element.store, element.start), open.at(-1)];
    if (test(name, parent)) return bufferOf(element);
    open.push({ name, parent, end: element.end });
  }
  throw new Failure(`${label}: There is no element named ${selector}`);
}
