import { allows, type Wildcard } from "../bind/model.js";
import type { Component } from "./components.js";
import { literal } from "./source-text.js";

/** §3.10.2. */
export function wildcardOf(any: Component): Wildcard {
  const { target } = any.document;
  const written = any.get("namespace") ?? "##any";
  if (written === "##any") return {};
  if (written === "##other") return { except: [...new Set([target, ""])] };
  const meanings = new Map([
    ["##targetNamespace", target],
    ["##local", ""],
  ]);
  return {
    only: written
      .split(" ")
      .filter(Boolean)
      .map((uri) => meanings.get(uri) ?? uri),
  };
}

/** §3.10.6: what both take, or what either takes. Undefined stands for no wildcard, and is passed over. */
export function combined(
  a: Wildcard | undefined,
  b: Wildcard | undefined,
  by: "both" | "either",
): Wildcard | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const join = (x: boolean, y: boolean): boolean => (by === "both" ? x && y : x || y);
  const takes = (uri: string): boolean => join(allows(a, uri), allows(b, uri));
  const mentioned = [
    ...new Set([a, b].flatMap(({ only = [], except = [] }) => [...only, ...except])),
  ];
  if (!join(a.only === undefined, b.only === undefined)) return { only: mentioned.filter(takes) };
  const except = mentioned.filter((uri) => !takes(uri));
  return except.length === 0 ? {} : { except };
}

export function wildcardCode(wildcard: Wildcard): string {
  return Object.keys(wildcard).length === 0 ? "" : literal(wildcard);
}
