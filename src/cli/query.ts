import { escapeForDisplay, XmlError } from "../base/errors.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { toXml } from "../xml/write/write.js";
import type { XPathNode } from "../xpath/nodes.js";
import { xpath, type XPathQuery } from "../xpath/query.js";
import { asString } from "../xpath/values.js";
import { about, forEachFile, worded } from "./failures.js";
import { pairsIn, parseFlags } from "./flags.js";
import { labelOf, readDocument } from "./read.js";
import { READ_FLAGS, readSettings } from "./settings.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";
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
  if (positionals.length < 2) {
    throw new UsageError("query takes an expression, and one input or more");
  }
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
      try {
        const result = compileFor(buffer, expression, given).evaluate(buffer, variables);
        return typeof result === "object" ? result.map(shown) : [asString(result)];
      } catch (error) {
        if (!(error instanceof XmlError) || error.code !== "invalid-xpath") throw error;
        throw new Failure(worded(`${labelOf(path)}: in the expression`, error));
      }
    });
    matches += lines.length;
    const uri = namespacesOf(buffer).get("");
    if (
      lines.length === 0 &&
      uri !== undefined &&
      !given.has("") &&
      !/\w:\w|\*:/.test(expression)
    ) {
      const advice = `pass --ns ${escapeForDisplay(`=${uri}`)}, or write *:name`;
      terminal.stderr.write(
        `${labelOf(path)}: No match. Its elements are in a namespace: ${advice}\n`,
      );
    }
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
  const namespaces = new Map([...namespacesOf(buffer), ...given]);
  namespaces.delete("");
  try {
    return xpath(expression, { namespaces, defaultNamespace: given.get("") });
  } catch (error) {
    // A prefix that this file lacks may be known in the next.
    if (!(error instanceof XmlError) || /\bprefix\b/.test(error.reason)) throw error;
    throw new UsageError(worded("in the expression", error));
  }
}

function namespacesOf(buffer: XmlBuffer): ReadonlyMap<string, string> {
  const [root = buffer] = buffer.kind === "element" ? [buffer] : buffer.children();
  return root.inScopeNamespaces;
}

function shown(node: XPathNode): string {
  return node.type === "element" || node.type === "document" ? toXml(node.mark()) : node.value;
}
