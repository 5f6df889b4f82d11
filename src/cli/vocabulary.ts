import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { buildVocabulary } from "../xsd/generate/build-vocabulary.js";
import { about } from "./failures.js";
import { parseFlags } from "./flags.js";
import { readDocument } from "./read.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";
import { writeOutput } from "./write.js";

const FLAGS = {
  ...READ_FLAGS,
  uri: { type: "string" },
  schema: { type: "string", multiple: true },
  output: { type: "string", short: "o" },
} as const;

export async function vocabulary(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  const { uri = "", schema = [], output = "-" } = values;
  if (uri === "") {
    throw new UsageError("vocabulary needs --uri, the name by which messages will ask for it");
  }
  if (positionals.length + schema.length === 0) {
    throw new UsageError("vocabulary needs a sample or a --schema");
  }
  const settings = await readSettings(values);
  const samples: XmlBuffer[] = [];
  const schemas: XmlBuffer[] = [];
  for (const path of positionals) {
    samples.push((await readDocument(path, settings, terminal)).buffer);
  }
  for (const path of schema) {
    schemas.push((await readDocument(path, await readSettings({}), terminal)).buffer);
  }
  const built = await about(schema.join(", ") || "xsb", () =>
    buildVocabulary(uri, { samples, schemas }),
  );
  await writeOutput(output, [`${JSON.stringify(built, undefined, 1)}\n`], terminal);
}
