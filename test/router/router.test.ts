import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { compileSchema } from "xml-stream-buffer/xsd";
import { inSmallHeap, LINEAR } from "../store/small-heap.js";
import { errorOf } from "../support.js";
import { el, MANY, root, schema, seq } from "../xsd/support.js";

const TEXT = "<r><n>1</n><n>2</n><n>3</n></r>";
const noting =
  (log, label = "") =>
  (element) =>
    void log.push(label + element.text());

describe.each([
  ["a buffer", (text) => parseXml(text)],
  ["a stream", (text) => [...text]],
])("given %s", (_, messageOf) => {
  it("a slow subscriber waits only for itself", async () => {
    const [router, log] = [new Router(), []];
    const gate = {};
    gate.promise = new Promise((resolve) => (gate.resolve = resolve));
    router.on("//n", async (element) => (await gate.promise, log.push(`slow ${element.text()}`)));
    router.on("//n", noting(log));
    const delivery = router.deliver(messageOf(TEXT));
    await nextTurn();
    expect(log).toEqual(["1", "2", "3"]);
    gate.resolve();
    expect([await delivery, log.slice(3)]).toEqual([6, ["slow 1", "slow 2", "slow 3"]]);
  });

  it("those that fail get no more, and are named once all are done", async () => {
    const [log, failure] = [[], new Error("Its own")];
    const fail = () => {
      log.push("failing");
      throw failure;
    };
    const router = new Router({ functions: { fail } });
    router.on("/r/n", fail);
    router.on("r/n", async () => fail());
    router.on("/r[fail()]/n", noting(log, "never"));
    router.on("//n", async (element) => (await nextTurn(), log.push(element.text())));
    const error = await router.deliver(messageOf(TEXT)).catch((error) => error);
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors.map(({ path }) => path).sort()).toEqual(["/r/n", "/r[fail()]/n", "r/n"]);
    expect(
      error.errors.every(({ cause, message, path }) => cause === failure && message.includes(path)),
    ).toBe(true);
    expect(log).toEqual(["failing", "failing", "failing", "1", "2", "3"]);
  });

  it("a delivery has the subscribers that there were when it began, less those that have left", async () => {
    const [router, log] = [new Router(), []];
    router.on("/r/n[1]", () => {
      off();
      for (const path of ["/r/n", "//n[. = '3']", "/r/n[last()]"]) {
        router.on(path, noting(log, "late"));
      }
    });
    const off = router.on("/r/n[2]", noting(log, "left"));
    router.on("/r/n", noting(log));
    expect([await router.deliver(messageOf(TEXT)), log]).toEqual([4, ["1", "2", "3"]]);
  });

  it("deliveries can overlap, and nest", async () => {
    const [router, log] = [new Router(), []];
    router.on("//n", async (element) => {
      if (element.text() === "2") await router.deliver(messageOf("<n>inner</n>"));
      log.push(element.text());
    });
    const calls = await Promise.all(
      [TEXT, "<n>other</n>"].map((text) => router.deliver(messageOf(text))),
    );
    expect([calls, log.filter((text) => text !== "other")]).toEqual([
      [3, 1],
      ["1", "inner", "2", "3"],
    ]);
  });

  it("an abort ends the delivery at once, and subscribers hear it", async () => {
    const [router, controller, heard] = [new Router(), new AbortController(), []];
    router.on(
      "//n",
      (_, { signal }) =>
        new Promise(() => signal.addEventListener("abort", () => heard.push(signal.reason))),
    );
    const delivery = router.deliver(messageOf(TEXT), controller);
    await nextTurn();
    controller.abort("Enough");
    await expect(delivery).rejects.toBe("Enough");
    await expect(router.deliver(messageOf(TEXT), controller)).rejects.toBe("Enough");
    expect(heard).toEqual(["Enough"]);
  });

  it("there is a signal even if none is given", async () => {
    const router = new Router();
    router.on("/r", (_, { signal }) => expect(signal.aborted).toBe(false));
    expect(await router.deliver(messageOf(TEXT))).toBe(1);
  });
});

it.each(["//", "count(//a)", "//@a", "//text()", "(//a/@b)[1]", "//a[$x]", "//p:a"])(
  "on refuses %s",
  (path) => {
    expect(errorOf(() => new Router().on(path, () => {})).code).toBe("invalid-xpath");
  },
);

it("compares a value only as far as XPath would", async () => {
  const router = new Router();
  router.on("//n[. = 'no']", () => {});
  expect(await router.deliver(parseXml('<!DOCTYPE n SYSTEM "s"><n>x&e;</n>'))).toBe(0);
});

describe("on a stream", () => {
  it.each([
    "/r/n/..",
    "/r/n[last()]",
    "/r/n[../m]",
    "//n[/r/m]",
    "/r/n[m]/following-sibling::n",
    "(//n)[1]",
    "/",
  ])("%s is refused by name before anything is read", async (path) => {
    const router = new Router();
    const off = router.on(path, () => {});
    const source = { [Symbol.iterator]: () => ({ next: () => expect.fail("It was read") }) };
    await expect(router.deliver(source)).rejects.toThrow(`The path ${path} needs more`);
    off();
    expect(await router.deliver(TEXT)).toBe(0);
  });

  it("anything goes inside the element that is held", async () => {
    const [router, log] = [new Router(), []];
    router.on("/all/r[n]/n[last()]/../n[following-sibling::n = 3]", noting(log));
    await router.deliver([...`<all>${TEXT}</all>`]);
    expect(log).toEqual(["1", "2"]);
  });

  it("a match comes at its end tag, and a fault after what came before it", async () => {
    const [router, log] = [new Router(), []];
    router.on("/r/n", async (element) => void log.push(element.text()));
    function* source() {
      yield "<r><n>1</n>";
      log.push("more");
      yield "<n>2</n><n>3</n><n>x</n>";
    }
    const validate = compileSchema(schema(root(seq(el("n", "xs:int", MANY)))));
    await expect(router.deliver(source(), { validate })).rejects.toMatchObject({ path: "/r/n[4]" });
    expect(log).toEqual(["1", "more", "2", "3"]);
  });

  it("a rare match keeps nothing else alive", async () => {
    const router = new Router();
    router.on("//n", ({ byteSize }) => expect(byteSize).toBeLessThan(2000));
    const filler = Array.from({ length: 2000 }, (_, at) => `<x>${at}</x>`).join("");
    expect(await router.deliver(`<r>${filler}<n/><y>${"y".repeat(2e6)}</y><n/></r>`)).toBe(2);
  });

  it("a slow subscriber holds up the source", async () => {
    const [router, controller] = [new Router(), new AbortController()];
    router.on("/r/n", () => new Promise(() => {}));
    let chunks = 0;
    function* endless() {
      for (yield "<r>"; ; chunks++) yield "<n/>".repeat(1000);
    }
    const delivery = router.deliver(endless(), controller);
    for (let seen = -1; seen < chunks; await nextTurn().then(nextTurn)) seen = chunks;
    expect(chunks).toBeLessThan(100);
    controller.abort("Enough");
    await expect(delivery).rejects.toBe("Enough");
  });
});

describe("the work", { tags: "slow" }, () => {
  it.each([
    ["name", (at) => `/r/e${at}`],
    ["attribute", (at) => `//e1[@id = '${at}']/x`],
  ])("does not grow with subscribers that differ by %s", (_, pathFor) => {
    const work = ({ Router, parseXml, growth }, pathFor) =>
      growth((count) => {
        const router = new Router();
        for (let at = 0; at < count; at++) router.on(pathFor(at), () => {});
        const message = parseXml(`<r>${'<e1 id="1"><x/></e1>'.repeat(20)}</r>`);
        return () => (router.on(pathFor(count), () => {})(), router.deliver(message));
      }, 2500);
    expect(inSmallHeap(work, pathFor)).toBeLessThan(1.1);
  });

  it("is linear for thousands of deep paths, on a deep document with ever new names", () => {
    const work = ({ Router, list, growth }) => {
      const router = new Router();
      for (let at = 0; at < 5000; at++) router.on(`//a${at % 50}//b${at % 101}//c${at}`, () => {});
      const nameAt = (at) =>
        at % 3 === 0 ? `a${at % 50}` : at % 3 === 1 ? `b${at % 101}` : `new${at}`;
      return growth((depth) => {
        const text = `${list(depth, (at) => `<${nameAt(at)}>`)}<c1/>${list(depth, (at) => `</${nameAt(depth - 1 - at)}>`)}`;
        return () => router.deliver(text);
      }, 20_000);
    };
    expect(inSmallHeap(work)).toBeLessThan(LINEAR);
  });
});
