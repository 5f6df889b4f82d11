import { readFile } from "node:fs/promises";
import type { Limits } from "../base/limits.js";
import type { Dialect } from "../fi/format.js";
import { Vocabulary } from "../fi/vocabulary.js";
import type { ParseOptions } from "../xml/read/options.js";
import { resolverIn } from "./entity-folders.js";
import { about } from "./failures.js";
import type { Values } from "./flags.js";
import { UsageError } from "./terminal.js";

const LIMIT_FLAGS = {
  "max-depth": { type: "string" },
  "max-attributes": { type: "string" },
  "max-name-length": { type: "string" },
  "max-text-length": { type: "string" },
  "max-size": { type: "string" },
  "max-expansion": { type: "string" },
  "max-entity-depth": { type: "string" },
  "max-repairs": { type: "string" },
} as const;

/** The flags of every command that reads documents. */
export const READ_FLAGS = {
  ...LIMIT_FLAGS,
  vocabulary: { type: "string", multiple: true },
  dialect: { type: "string" },
  encoding: { type: "string" },
  fragment: { type: "boolean" },
  select: { type: "string" },
  recover: { type: "boolean" },
  "undeclared-entities": { type: "string" },
  entities: { type: "string" },
  "entity-folder": { type: "string", multiple: true },
} as const;

export interface ReadSettings extends Omit<ParseOptions, "recover"> {
  readonly vocabularies: Vocabulary[];
  /** The one to write with. */
  readonly vocabulary: Vocabulary | undefined;
  readonly dialect: Dialect | undefined;
  readonly select: string | undefined;
  readonly repairs: boolean;
}

export async function readSettings(flags: Values<typeof READ_FLAGS>): Promise<ReadSettings> {
  const { vocabulary = [], dialect, encoding, fragment, select, entities } = flags;
  if (dialect !== undefined && dialect !== "standard" && dialect !== "java") {
    throw new UsageError("--dialect must be standard or java");
  }
  const undeclaredEntities = flags["undeclared-entities"];
  if (
    undeclaredEntities !== undefined &&
    (undeclaredEntities !== "text" || flags.recover !== true)
  ) {
    throw new UsageError("--undeclared-entities takes the word text, and goes with --recover");
  }
  const folders = flags["entity-folder"];
  const vocabularies = await Promise.all(
    vocabulary.map((path) => load(path, (json) => Vocabulary.fromJSON(json))),
  );
  return {
    vocabularies,
    vocabulary: vocabularies.at(-1),
    dialect,
    encoding,
    fragment,
    select,
    limits: limitsIn(flags),
    undeclaredEntities,
    repairs: flags.recover === true,
    entities: entities === undefined ? undefined : await load(entities, entitiesIn),
    resolveEntity: folders && (await resolverIn(folders)),
  };
}

function load<T>(path: string, read: (text: string) => T): Promise<T> {
  return about(path, async () => read(new TextDecoder().decode(await readFile(path))));
}

function entitiesIn(json: string): Map<string, string> {
  const table: unknown = JSON.parse(json);
  const isTable = typeof table === "object" && table !== null && !Array.isArray(table);
  if (isTable && Object.values(table).every((text) => typeof text === "string")) {
    return new Map(Object.entries(table as Record<string, string>));
  }
  throw new Error('Expected a JSON object of names and their text, such as {"nbsp": "\\u00a0"}');
}

function limitsIn(flags: Values<typeof LIMIT_FLAGS>): Limits {
  const limits: Record<string, number> = {};
  for (const flag of Object.keys(LIMIT_FLAGS) as (keyof typeof LIMIT_FLAGS)[]) {
    const given = flags[flag];
    if (given === undefined) continue;
    if (!/^(\d+|none)$/.test(given)) throw new UsageError(`--${flag} takes a number, or none`);
    const name = flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    limits[name] = given === "none" ? Infinity : Number(given);
  }
  return limits;
}
