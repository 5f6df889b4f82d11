import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { compileSchema } from "xml-stream-buffer/xsd";
import { data, json, program, ROOT, run } from "./support.js";

export const JAVA = program("java");
export const VERDICTS = data("schemas/w3c-verdicts.jsonl");

/** The groups of the W3C suite: schemas, whether they are valid, and documents with their verdicts. */
export const w3cGroups = () =>
  readFileSync(VERDICTS, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const bytesIn = ({ files }, path) => Buffer.from(files[path], "base64");

export function compileGroup(group) {
  const source = (path) =>
    path in group.files ? { systemId: path, text: bytesIn(group, path) } : undefined;
  return compileSchema(group.schemas.map(source), {
    resolve: ({ systemId, baseId }) =>
      systemId && source(posix.join(posix.dirname(baseId), systemId)),
  });
}

/** Each real document, with the paths of it and of its schema. */
export const realDocuments = () =>
  json("schemas/sources.json").flatMap(({ set, instances }) =>
    instances.map(({ file, schema }) => ({
      name: `${set}/${file}`,
      path: data("schemas", set, file),
      schema: data("schemas", set, schema),
    })),
  );

/** For each job, what the JDK says of its `schemas` and of each of its `documents`: "valid", or why not. */
export function askJdk(jobs) {
  const lines = jobs.flatMap(({ schemas, documents }) => [
    ["S", ...schemas].join("\t"),
    ...documents.map((text) => Buffer.from(text).toString("base64")),
  ]);
  const answers = run(JAVA, ["-Xmx512m", join(ROOT, "test/external/SchemaOracle.java")], {
    input: lines.join("\n"),
  }).split("\n");
  let next = 0;
  return jobs.map(({ documents }) => ({
    schema: answers[next++],
    documents: documents.map(() => answers[next++]),
  }));
}
