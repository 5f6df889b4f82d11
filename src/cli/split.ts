import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { XmlError } from "../base/errors.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { splitXml } from "../xml/read/stream.js";
import { toXml } from "../xml/write/write.js";
import { about, worded } from "./failures.js";
import { parseFlags } from "./flags.js";
import { JSON_FLAGS, jsonSettings, toJson } from "./json.js";
import { labelOf, withInput } from "./read.js";
import { SCHEMA_FLAGS, schemaIn } from "./schemas.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";
import { writeOutput } from "./write.js";

const FLAGS = {
  ...READ_FLAGS,
  ...JSON_FLAGS,
  ...SCHEMA_FLAGS,
  to: { type: "string" },
  depth: { type: "string" },
  select: { type: "string", multiple: true },
} as const;

/** Writes each record as it ends: to a file of its own in a folder, or to the standard output. */
export async function split(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length < 1 || positionals.length > 2) {
    throw new UsageError("split takes an input and, if you wish, a folder");
  }
  const [input, folder = "-"] = positionals;
  const { select, to = "xml" } = values;
  if (to !== "xml" && to !== "json") throw new UsageError("--to must be xml or json");
  const json = jsonSettings(values, to === "json");
  const write = (record: XmlBuffer): string =>
    to === "json" ? toJson(record, json) : toXml(record);
  if (values.depth !== undefined && (select !== undefined || !/^\d+$/.test(values.depth))) {
    throw new UsageError("--depth takes a number, and does not go with --select");
  }
  const depth = values.depth === undefined ? undefined : Number(values.depth);
  const settings = await readSettings({ ...values, select: undefined });
  const validate = await schemaIn(values);
  await withInput(input, settings, terminal, async ({ chunks, format, options }) => {
    if (format !== "xml") throw new Error("split reads XML: pipe this through xsb convert");
    const texts = textsOf(
      splitXml(chunks, { ...options, select, depth, validate }),
      write,
      labelOf(input),
    );
    await (folder === "-" ? writeOutput("-", texts, terminal) : writeEach(texts, folder, to));
  });
}

async function* textsOf(
  records: AsyncIterable<XmlBuffer>,
  write: (record: XmlBuffer) => string,
  label: string,
): AsyncGenerator<string> {
  try {
    for await (const record of records) yield `${write(record)}\n`;
  } catch (error) {
    // What fails here is the input's fault, though it is the output that asks.
    throw error instanceof XmlError ? new Failure(worded(label, error)) : error;
  }
}

async function writeEach(
  texts: AsyncIterable<string>,
  folder: string,
  extension: string,
): Promise<void> {
  await about(folder, () => mkdir(folder, { recursive: true }));
  let count = 0;
  for await (const text of texts) {
    const path = join(folder, `${String(++count).padStart(6, "0")}.${extension}`);
    // Records of an earlier run must not be mixed with these.
    await about(path, () => writeFile(path, text, { flag: "wx" }));
  }
}
