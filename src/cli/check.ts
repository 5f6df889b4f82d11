import { readFile } from "node:fs/promises";
import type { XmlError } from "../base/errors.js";
import { SKIP } from "../infoset/handler.js";
import { dtd } from "../xml/dtd/validate.js";
import { replayStream } from "../xml/read/replay-stream.js";
import { about, forEachFile, worded } from "./failures.js";
import { parseFlags } from "./flags.js";
import { labelOf, parse, selected, withInput } from "./read.js";
import { SCHEMA_FLAGS, schemaIn } from "./schemas.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";

const FLAGS = {
  ...READ_FLAGS,
  ...SCHEMA_FLAGS,
  valid: { type: "boolean" },
  dtd: { type: "string" },
} as const;

/** Says nothing of a file that passes. */
export async function check(args: string[], terminal: Terminal): Promise<boolean> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length === 0) throw new UsageError("check takes one input or more");
  if (values.schema !== undefined && (values.dtd ?? values.valid) !== undefined) {
    throw new UsageError("--schema goes with neither --valid nor --dtd");
  }
  const settings = await readSettings(values);
  let label = values.dtd ?? "";
  let violations = 0;
  const onInvalid = (violation: XmlError): void => {
    violations++;
    terminal.stderr.write(`${worded(label, violation)}\n`);
  };
  const options = { resolveEntity: settings.resolveEntity, onInvalid };
  let validate =
    (await schemaIn(values, onInvalid)) ?? (values.valid === true ? dtd(options) : undefined);
  if (values.dtd !== undefined) {
    validate = await about(label, async () =>
      dtd({ ...options, text: await readFile(label), systemId: label }),
    );
  }
  const isWellFormed = await forEachFile(positionals, terminal, (path) => {
    label = labelOf(path);
    return withInput(path, settings, terminal, async (input) => {
      // Only XML text can be checked as it is read, and only as a whole.
      if (input.format === "xml" && settings.select === undefined) {
        await replayStream(
          input.chunks,
          { startElement: () => SKIP },
          { ...input.options, validate },
        );
      } else {
        const buffer = selected(await parse(input, settings), settings.select, label);
        validate?.check(buffer);
      }
    });
  });
  return isWellFormed && violations === 0;
}
