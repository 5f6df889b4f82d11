import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { parseXml } from "../xml/read/parse.js";
import { generateBindings } from "../xsd/generate.js";
import { type SchemaFile, type SchemaLoader, SchemaSet } from "../xsd/schema-set.js";
import { unescaped } from "./entity-folders.js";
import { about, worded } from "./failures.js";
import { pairsIn, parseFlags } from "./flags.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";
import { writeOutput } from "./write.js";

const FLAGS = {
  output: { type: "string", short: "o" },
  root: { type: "string", multiple: true },
  map: { type: "string", multiple: true },
} as const;

export async function bindings(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length === 0) throw new UsageError("bindings takes one schema or more");
  // An address can hold an equals sign, as in `?xsd=1`.
  const mapped = pairsIn("map", values.map, (pair) => pair.lastIndexOf("="));
  const load: SchemaLoader = (address, namespace, from) => {
    const given = [address, namespace].map((key) => key && mapped.get(key)).find(Boolean);
    if (given !== undefined) return readSchema(given);
    // Neither an address nor a path to another machine is ever opened.
    if (!address || /^([a-z][\w+.-]+:|[/\\]{2})/i.test(unescaped(address))) return undefined;
    const path = resolve(dirname(from), unescaped(address).replaceAll("\\", "/"));
    return existsSync(path) ? readSchema(path) : undefined;
  };
  const source = await about(positionals.join(", "), () =>
    generateBindings(new SchemaSet(positionals.map(readSchema), load), values.root ?? []),
  );
  await writeOutput(values.output ?? "-", [source], terminal);
}

function readSchema(path: string): SchemaFile {
  try {
    const systemId = relative(".", realpathSync(path));
    return { systemId, buffer: parseXml(readFileSync(path), { systemId, locations: true }) };
  } catch (error) {
    throw new Failure(worded(path, error as Error));
  }
}
