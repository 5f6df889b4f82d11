import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { buffer as gather } from "node:stream/consumers";
import { startsWithAscii } from "../base/bytes.js";
import { SNAPSHOT_MAGIC } from "../base/signatures.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { unpack } from "../snapshot/unpack.js";
import { parseXmlStream } from "../xml/read/stream.js";
import { about } from "./failures.js";
import { Failure, Progress, type Terminal, UsageError } from "./terminal.js";
import { type Dialect, isFastInfoset, parseFastInfoset, Vocabulary } from "../fi/index.js";

export type Format = "xml" | "fi" | "snapshot";

/** The flags of every command that reads documents. */
export const READ_FLAGS = {
  vocabulary: { type: "string", multiple: true },
  dialect: { type: "string" },
  encoding: { type: "string" },
  fragment: { type: "boolean" },
  select: { type: "string" },
} as const;

interface ReadFlags {
  readonly vocabulary?: string[] | undefined;
  readonly dialect?: string | undefined;
  readonly encoding?: string | undefined;
  readonly fragment?: boolean | undefined;
  readonly select?: string | undefined;
}

export interface ReadSettings extends Omit<ReadFlags, "vocabulary" | "dialect"> {
  readonly vocabularies: Vocabulary[];
  /** The one to write with. */
  readonly vocabulary: Vocabulary | undefined;
  readonly dialect: Dialect | undefined;
}

export async function readSettings({
  vocabulary = [],
  dialect,
  encoding,
  fragment,
  select,
}: ReadFlags): Promise<ReadSettings> {
  if (dialect !== undefined && dialect !== "standard" && dialect !== "java") {
    throw new UsageError("--dialect must be standard or java");
  }
  const load = (path: string): Promise<Vocabulary> =>
    about(path, async () => Vocabulary.fromJSON(new TextDecoder().decode(await readFile(path))));
  const vocabularies = await Promise.all(vocabulary.map(load));
  return { vocabularies, vocabulary: vocabularies.at(-1), dialect, encoding, fragment, select };
}

export function labelOf(path: string): string {
  return path === "-" ? "<stdin>" : path;
}

/** Enough to see past the longest declaration that can precede Fast Infoset. */
const SIGNATURE_BYTES = 64;

/** Reads a file, or for `-` the standard input, in whichever format its first bytes show. */
export function readDocument(
  path: string,
  settings: ReadSettings,
  terminal: Terminal,
): Promise<{ buffer: XmlBuffer; format: Format }> {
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
      return {
        buffer: selected(await parse(chunks, format, settings), settings.select, label),
        format,
      };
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
  let next = await source.next();
  for (; next.done !== true && head.length < SIGNATURE_BYTES; next = await source.next()) {
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    progress.advance(head.length);
    yield head;
    for (; next.done !== true; next = await source.next()) {
      progress.advance(next.value.length);
      yield next.value;
    }
  }
  return { head, chunks: chunks() };
}

async function parse(
  chunks: AsyncIterable<Buffer>,
  format: Format,
  settings: ReadSettings,
): Promise<XmlBuffer> {
  if (format === "xml") return parseXmlStream(chunks, settings);
  const bytes = await gather(chunks);
  return format === "fi" ? parseFastInfoset(bytes, settings) : unpack(bytes);
}

/** The first element named `local`, `prefix:local` or `{uri}local`. */
function selected(buffer: XmlBuffer, selector: string | undefined, label: string): XmlBuffer {
  if (selector === undefined) return buffer;
  const parts: Partial<Record<string, string>> =
    /^(?:\{(?<uri>.*)\}|(?<prefix>[^:]*):)?(?<localName>.*)$/s.exec(selector)?.groups ?? {};
  const { uri, prefix, localName = "" } = parts;
  for (const mark of buffer.findAll(localName, uri)) {
    if (prefix === undefined || mark.name.prefix === prefix) return mark;
  }
  throw new Failure(`${label}: There is no element named ${selector}`);
}
