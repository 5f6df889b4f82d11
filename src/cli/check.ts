import { readFile } from "node:fs/promises";
import type { XmlError } from "../base/errors.js";
import { dtd } from "../xml/dtd/validate.js";
import { compiled } from "../xsd/compile.js";
import { about, forEachFile, worded } from "./failures.js";
import { parseFlags } from "./flags.js";
import { labelOf, readDocument } from "./read.js";
import { MAP_FLAG, withSchemas } from "./schemas.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";

const FLAGS = {
  ...READ_FLAGS,
  ...MAP_FLAG,
  valid: { type: "boolean" },
  dtd: { type: "string" },
  schema: { type: "string", multiple: true },
  ambiguous: { type: "boolean" },
} as const;

/** Says nothing of a file that passes. */
export async function check(args: string[], terminal: Terminal): Promise<boolean> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length === 0) throw new UsageError("check takes one input or more");
  if (values.schema === undefined && (values.map ?? values.ambiguous) !== undefined) {
    throw new UsageError("--map and --ambiguous go with --schema");
  }
  if (values.schema !== undefined && (values.dtd ?? values.valid) !== undefined) {
    throw new UsageError("--schema goes with neither --valid nor --dtd");
  }
  const settings = await readSettings(values);
  let label = values.dtd ?? "";
  let violations = 0;
  const options = {
    resolveEntity: settings.resolveEntity,
    onInvalid(violation: XmlError): void {
      violations++;
      terminal.stderr.write(`${worded(label, violation)}\n`);
    },
  };
  let validate = values.valid === true ? dtd(options) : undefined;
  if (values.dtd !== undefined) {
    validate = await about(label, async () =>
      dtd({ ...options, text: await readFile(label), systemId: label }),
    );
  }
  if (values.schema !== undefined) {
    const ambiguous = values.ambiguous === true ? "allow" : "refuse";
    validate = await withSchemas(values.schema, values.map, (set) =>
      compiled({ ...options, ambiguous }, () => set),
    );
  }
  const isWellFormed = await forEachFile(positionals, terminal, async (path) => {
    label = labelOf(path);
    // Only XML text can be validated as it is read, and only as a whole.
    const whileReading = settings.select === undefined ? validate : undefined;
    const read = await readDocument(path, { ...settings, validate: whileReading }, terminal);
    if (read.format === "xml" && whileReading !== undefined) return;
    await about(label, () => validate?.check(read.buffer));
  });
  return isWellFormed && violations === 0;
}
