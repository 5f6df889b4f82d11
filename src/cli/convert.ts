import { extname } from "node:path";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { toFastInfoset } from "../fi/write/encoder.js";
import { pack } from "../snapshot/pack.js";
import { toXmlStream } from "../xml/stream/pump.js";
import { toCanonicalXml } from "../xml/write/canonical.js";
import type { ByteOptions } from "../xml/write/write.js";
import { about } from "./failures.js";
import { parseFlags, type Values } from "./flags.js";
import { JSON_FLAGS, jsonSettings, toJson } from "./json.js";
import { type Format, labelOf, readDocument } from "./read.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";
import { type Content, writeOutput } from "./write.js";

const FLAGS = {
  ...READ_FLAGS,
  ...JSON_FLAGS,
  to: { type: "string" },
  indent: { type: "string" },
  canonical: { type: "boolean" },
  exclusive: { type: "boolean" },
  comments: { type: "boolean" },
  "to-encoding": { type: "string" },
  "line-end": { type: "string" },
  "no-self-close": { type: "boolean" },
} as const;

/** By the names that `--to` takes, which are also the extensions. */
const FORMATS: ReadonlyMap<string, Format | "json"> = new Map([
  ["xml", "xml"],
  ["json", "json"],
  ["fi", "fi"],
  ["finf", "fi"],
  ["snapshot", "snapshot"],
  ["xsb", "snapshot"],
]);

export async function convert(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length < 1 || positionals.length > 2) {
    throw new UsageError("convert takes an input and, if you wish, an output");
  }
  const [input, output = "-"] = positionals;
  const format =
    values.to === undefined
      ? (FORMATS.get(extname(output).slice(1).toLowerCase()) ?? "xml")
      : FORMATS.get(values.to);
  const { exclusive, comments } = values;
  const isCanonical = values.canonical === true || exclusive === true;
  const indent = indentOf(values.indent);
  if (format === undefined) throw new UsageError("--to must be xml, json, fi or snapshot");
  const isBinary = format === "fi" || format === "snapshot";
  if (format !== "xml" && isCanonical) {
    throw new UsageError("--canonical and --exclusive are for XML output");
  }
  if (isBinary && indent !== undefined) throw new UsageError("--indent is for XML output, or JSON");
  if (isCanonical && indent !== undefined) throw new UsageError("Canonical XML cannot be indented");
  if (comments === true && !isCanonical) {
    throw new UsageError("--comments goes with --canonical or --exclusive");
  }
  const layout = layoutOf(values);
  if ((format !== "xml" || isCanonical) && Object.values(layout).some((set) => set !== undefined)) {
    throw new UsageError("--to-encoding, --line-end and --no-self-close are for plain XML output");
  }
  const toTerminal = output === "-" && terminal.stdout.isTTY === true;
  if (isBinary && toTerminal) {
    throw new UsageError("Binary output would garble the terminal: name a file, or redirect it");
  }

  const json = jsonSettings(values, format === "json");
  const settings = await readSettings(values);
  const { buffer } = await readDocument(input, settings, terminal, json);
  const content = await about(labelOf(input), (): Content => {
    if (format === "json") return [toJson(buffer, json, indent), "\n"];
    if (format === "snapshot") return [pack(buffer)];
    if (format === "fi") return [toFastInfoset(buffer, settings)];
    // A line feed after canonical XML, or after a forest, would be part of it.
    if (isCanonical) {
      return [toCanonicalXml(buffer, { exclusive, comments }), toTerminal ? "\n" : ""];
    }
    // Where line ends are chosen the writer adds the last, and only it can in another encoding.
    const isPlain = layout.lineEnd === undefined && layout.encoding === undefined;
    const endsLine = isPlain && (toTerminal || buffer.kind !== "forest");
    return xmlText(buffer, { ...layout, indent }, endsLine, labelOf(input));
  });
  await writeOutput(output, content, terminal);
}

function layoutOf(flags: Values<typeof FLAGS>): ByteOptions {
  const { "line-end": lineEnd, "to-encoding": encoding, "no-self-close": opens } = flags;
  if (lineEnd !== undefined && lineEnd !== "lf" && lineEnd !== "crlf") {
    throw new UsageError("--line-end must be lf or crlf");
  }
  return {
    encoding,
    lineEnd: lineEnd && (lineEnd === "lf" ? "\n" : "\r\n"),
    selfClose: opens === true ? false : undefined,
  };
}

function indentOf(flag: string | undefined): number | string | undefined {
  if (flag === undefined) return undefined;
  if (flag !== "tab" && !/^\d\d?$/.test(flag)) {
    throw new UsageError("--indent takes a number of spaces, or tab");
  }
  return flag === "tab" ? "\t" : Number(flag);
}

async function* xmlText(
  buffer: XmlBuffer,
  options: ByteOptions,
  endsLine: boolean,
  label: string,
): AsyncGenerator<Uint8Array | string> {
  const reader = await about(label, () => toXmlStream(buffer, options).getReader());
  for (;;) {
    const { value } = await about(label, () => reader.read());
    if (value === undefined) break;
    yield value;
  }
  if (endsLine) yield "\n";
}
