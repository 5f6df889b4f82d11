import { extname } from "node:path";
import { parseArgs } from "node:util";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { pack } from "../snapshot/pack.js";
import { toCanonicalXml } from "../xml/write/canonical.js";
import { toXmlStream } from "../xml/write/write.js";
import { about } from "./failures.js";
import { type Format, labelOf, READ_FLAGS, readDocument, readSettings } from "./read.js";
import { type Terminal, UsageError } from "./terminal.js";
import { type Content, writeOutput } from "./write.js";
import { toFastInfoset } from "../fi/index.js";

const FLAGS = {
  ...READ_FLAGS,
  to: { type: "string" },
  indent: { type: "string" },
  canonical: { type: "boolean" },
  exclusive: { type: "boolean" },
  comments: { type: "boolean" },
} as const;

/** By the names that `--to` takes, which are also the extensions. */
const FORMATS: ReadonlyMap<string, Format> = new Map([
  ["xml", "xml"],
  ["fi", "fi"],
  ["finf", "fi"],
  ["snapshot", "snapshot"],
  ["xsb", "snapshot"],
]);

export async function convert(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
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
  if (format === undefined) throw new UsageError("--to must be xml, fi or snapshot");
  if (format !== "xml" && (isCanonical || indent !== undefined)) {
    throw new UsageError("--indent, --canonical and --exclusive are for XML output");
  }
  if (isCanonical && indent !== undefined) throw new UsageError("Canonical XML cannot be indented");
  if (comments === true && !isCanonical) {
    throw new UsageError("--comments goes with --canonical or --exclusive");
  }
  const toTerminal = output === "-" && terminal.stdout.isTTY === true;
  if (format !== "xml" && toTerminal) {
    throw new UsageError("Binary output would garble the terminal: name a file, or redirect it");
  }

  const settings = await readSettings(values);
  const { buffer } = await readDocument(input, settings, terminal);
  const content = await about(labelOf(input), (): Content => {
    if (format === "snapshot") return [pack(buffer)];
    if (format === "fi") return [toFastInfoset(buffer, settings)];
    // A line feed after canonical XML, or after a forest, would be part of it.
    if (isCanonical) {
      return [toCanonicalXml(buffer, { exclusive, comments }), toTerminal ? "\n" : ""];
    }
    return xmlText(buffer, indent, toTerminal || buffer.kind !== "forest", labelOf(input));
  });
  await writeOutput(output, content, terminal);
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
  indent: number | string | undefined,
  endsLine: boolean,
  label: string,
): AsyncGenerator<Uint8Array | string> {
  const reader = await about(label, () => toXmlStream(buffer, { indent }).getReader());
  for (;;) {
    const { value } = await about(label, () => reader.read());
    if (value === undefined) break;
    yield value;
  }
  if (endsLine) yield "\n";
}
