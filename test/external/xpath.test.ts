import { expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { xpath } from "xml-stream-buffer/xpath";
import { rangeOf } from "../../src/buffer/xml-buffer.js";
import { withFragmentWords } from "../support.js";
import { data, describeWith, json } from "./support.js";

const position = xpath("count(preceding-sibling::node()) + 1");

function pathOf(node) {
  if (node.parent === undefined) return "/";
  const step =
    {
      attribute: `@${node.name?.qualifiedName}`,
      namespace: `namespace::${node.name?.localName}`,
    }[node.type] ?? `node()[${position.number(node)}]`;
  return `${pathOf(node.parent).replace(/^\/$/, "")}/${step}`;
}

describeWith("the XPath suites", [data("xpath/cases.json")], () => {
  const { documents, cases } = json("xpath/cases.json");
  const parsed = new Map(
    Object.entries(documents).map(([name, xml]) => [
      name,
      [parseXml(xml), withFragmentWords(5, () => parseXml(xml))],
    ]),
  );

  it.each(Object.keys(documents))("as subscriptions, all of %s at once", async (name) => {
    const [buffer] = parsed.get(name);
    const isElement = (node) => node.type === "element";
    const routers = new Map();
    for (const { document, context, namespaces, variables, expression, expected } of cases) {
      if (
        document !== name ||
        context !== "/" ||
        !expected.nodes?.length ||
        expression.includes("$")
      ) {
        continue;
      }
      const query = xpath(expression, { namespaces });
      if (!query.nodes(buffer, variables).every(isElement)) continue;
      const key = JSON.stringify(namespaces);
      if (!routers.has(key)) {
        routers.set(key, { router: new Router({ namespaces }), heard: {}, wanted: {} });
      }
      const { router, heard, wanted } = routers.get(key);
      if (expression in heard) continue;
      heard[expression] = [];
      wanted[expression] = query.elements(buffer).map((mark) => rangeOf(mark).start);
      router.on(expression, (mark) => heard[expression].push(rangeOf(mark).start));
    }
    for (const { router, heard, wanted } of routers.values()) {
      await router.deliver(buffer);
      expect(heard).toEqual(wanted);
    }
  });

  it.each(cases)("$id", ({ document, context, namespaces, variables, expression, expected }) => {
    for (const buffer of parsed.get(document)) {
      const evaluate = () => {
        const [node] = xpath(context, { namespaces }).nodes(buffer);
        const query = xpath(expression, { namespaces });
        const result = query.evaluate(node, variables);
        if (typeof result === "number") return { number: query.string(node, variables) };
        if (typeof result !== "object") return { [typeof result]: result };
        expect(query.boolean(node, variables)).toBe(result.length > 0);
        expect(query.string(node, variables)).toBe(result[0]?.value ?? "");
        return { nodes: result.map(pathOf) };
      };
      // XPath 1.0 has no `*:name`, which we add. This document has no such element.
      if (expression === "*:foo") expect(evaluate()).toEqual({ nodes: [] });
      else if (expected.error) {
        expect(evaluate, expression).toThrow(expect.objectContaining({ code: "invalid-xpath" }));
      } else expect(evaluate(), expression).toEqual(expected);
    }
  });
});
