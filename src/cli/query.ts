import { XmlError } from "../base/errors.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { toXml } from "../xml/write/write.js";
import type { XPathNode } from "../xpath/nodes.js";
import { xpath, type XPathQuery } from "../xpath/query.js";
import { asString } from "../xpath/values.js";
import { about, forEachFile, worded } from "./failures.js";
import { pairsIn, parseFlags } from "./flags.js";
import { labelOf, readDocument } from "./read.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { type Terminal, UsageError } from "./terminal.js";
import { batched, writeOutput } from "./write.js";

const FLAGS = {
  ...READ_FLAGS,
  ns: { type: "string", multiple: true },
  var: { type: "string", multiple: true },
  "with-filename": { type: "boolean", short: "H" },
  null: { type: "boolean", short: "0" },
} as const;

/** Succeeds if every file could be read, and some file had a match. */
export async function query(args: string[], terminal: Terminal): Promise<boolean> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length < 2)
    throw new UsageError("query takes an expression, and one input or more");
  const [expression, ...paths] = positionals;
  const given = pairsIn("ns", values.ns);
  const variables = pairsIn("var", values.var);
  const settings = await readSettings(values);
  const end = values.null === true ? "\0" : "\n";
  let matches = 0;
  const isRead = await forEachFile(paths, terminal, async (path) => {
    const { buffer } = await readDocument(path, settings, terminal);
    const start = values["with-filename"] === true ? `${labelOf(path)}:` : "";
    const lines = await about(labelOf(path), () => {
      const result = compileFor(buffer, expression, given).evaluate(buffer, variables);
      return typeof result === "object" ? result.map(shown) : [asString(result)];
    });
    matches += lines.length;
    await writeOutput("-", batched(lines.map((line) => start + line + end)), terminal);
  });
  return isRead && matches > 0;
}

/** The root's prefixes are known, unless `given` says otherwise. Its default namespace is not. */
function compileFor(
  buffer: XmlBuffer,
  expression: string,
  given: ReadonlyMap<string, string>,
): XPathQuery {
  const [root = buffer] = buffer.kind === "element" ? [buffer] : buffer.children();
  const namespaces = new Map([...root.inScopeNamespaces, ...given]);
  namespaces.delete("");
  try {
    return xpath(expression, { namespaces, defaultNamespace: given.get("") });
  } catch (error) {
    // A prefix that this file lacks may be known in the next.
    if (!(error instanceof XmlError) || /\bprefix\b/.test(error.reason)) throw error;
    throw new UsageError(worded("in the expression", error));
  }
}

function shown(node: XPathNode): string {
  return node.type === "element" || node.type === "document" ? toXml(node.mark()) : node.value;
}
