import { combined } from "../../xs/wildcard.js";
import { type AnyName, Process } from "./components.js";
import type { SchemaNode } from "./syntax.js";

/** §3.10.2. */
export function wildcardOf(any: SchemaNode): AnyName {
  const { target } = any.document;
  const written = any.get("namespace") ?? "##any";
  const meaning = (uri: string): string =>
    uri === "##targetNamespace" ? target : uri === "##local" ? "" : uri;
  const namespaces =
    written === "##any"
      ? {}
      : written === "##other"
        ? { except: [...new Set([target, ""])] }
        : { only: any.list("namespace").map(meaning) };
  const process = any.get("processContents");
  return Object.freeze({
    is: "wildcard",
    namespaces,
    process: process === "skip" ? Process.Skip : process === "lax" ? Process.Lax : Process.Strict,
  });
}

/** §3.10.6. Undefined stands for no wildcard, and is passed over. `leader` says how contents are processed. */
export function joinedWildcards(
  first: AnyName | undefined,
  second: AnyName | undefined,
  by: "both" | "either",
  leader: AnyName | undefined,
): AnyName | undefined {
  if (first === undefined || second === undefined) return first ?? second;
  return Object.freeze({
    ...(leader ?? first),
    namespaces: combined(first.namespaces, second.namespaces, by),
  });
}
