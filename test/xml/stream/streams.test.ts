import { PassThrough, Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import {
  parseXml,
  splitXml,
  toXml,
  toXmlStream,
  transformXml,
  xml,
  xmlStream,
} from "xml-stream-buffer";
import { collect, memoryInUse } from "../../support.js";

const textOf = (content, options?) => new Response(toXmlStream(content, options)).text();
const same = (record) => record;
const pause = (milliseconds = 5) => new Promise((go) => setTimeout(go, milliseconds));
const never = new Promise(() => undefined);

/** All that a stream gives before it fails, and why it does. */
async function failureOf(content, options?) {
  let text = "";
  try {
    for await (const chunk of toXmlStream(content, options)) text += Buffer.from(chunk);
  } catch (error) {
    return { text, error };
  }
  throw new Error(`It did not fail: ${text}`);
}

/** A reader that gives each chunk as text. */
function readerOf(content, options?) {
  const reader = toXmlStream(content, options).getReader();
  return {
    next: async () => Buffer.from((await reader.read()).value ?? []).toString(),
    cancel: () => reader.cancel(),
  };
}

/** A source that gives these and then waits, and knows whether it has been closed. */
function stalled(...items) {
  const source = {
    isClosed: false,
    next: async () => (items.length > 0 ? { value: items.shift(), done: false } : never),
    return: async () => ((source.isClosed = true), { done: true }),
    [Symbol.asyncIterator]: () => source,
  };
  return source;
}

describe("xmlStream", () => {
  it("takes promises, iterables and streams, inside each other", async () => {
    async function* rows() {
      yield [Promise.resolve("<a>"), 1n];
      yield xmlStream`<b>${Readable.from(["]]", ">"])}</b>`;
    }
    expect(await textOf(xmlStream`<r>${Promise.resolve(rows())}${new Set([xml`<c/>`])}</r>`)).toBe(
      "<r>&lt;a&gt;1<b>]]&gt;</b><c/></r>",
    );
  });

  it("declares only what is not in scope", async () => {
    const [url, page] = [xml, xmlStream].map((tag) => tag.with({ "": "urn:s", p: "urn:p" }));
    const inner = [
      url`<u/>`,
      page`<p:v/>`,
      xmlStream`<bare/>`,
      xmlStream.with({ p: "urn:q" })`<p:w xmlns="urn:s"/>`,
    ];
    expect(await textOf(page`<set>${inner}</set>`)).toBe(
      '<set xmlns="urn:s" xmlns:p="urn:p"><u/><p:v/><bare xmlns=""/><p:w xmlns:p="urn:q" xmlns="urn:s"/></set>',
    );
  });

  it("writes its declaration and DOCTYPE, unless it fills a hole", async () => {
    const page = xmlStream`<?xml version="1.0"?><!DOCTYPE a><a>${1}</a>`;
    expect(await textOf(page)).toBe('<?xml version="1.0"?><!DOCTYPE a><a>1</a>');
    expect(await textOf(xmlStream`<r>${page}</r>`)).toBe("<r><a>1</a></r>");
  });

  it("pulls only as it is read", async () => {
    let made = 0;
    function* rows() {
      for (;;) yield xml`<row n=${made++}/>`;
    }
    const reader = readerOf(xmlStream`<r>${rows()}</r>`);
    await pause();
    expect(made).toBe(0);
    await reader.next();
    await pause();
    expect(made).toBeLessThan(3000);
  });

  it.each([
    [{}, "<r>", "<a><b/></a>"],
    [{ indent: 1 }, "<r>", "\n <a>\n  <b/>\n </a>"],
  ])("sends what is ready before it waits, with %o", async (options, ...expected) => {
    const source = new PassThrough({ objectMode: true });
    const reader = readerOf(xmlStream`<r>${source}</r>`, options);
    expect(await reader.next()).toBe(expected[0]);
    source.write(xml`<a><b/></a>`);
    expect(await reader.next()).toBe(expected[1]);
    await reader.cancel();
    expect(source.destroyed).toBe(true);
  });

  it("stops indenting an element when text turns up in it, and loses none", async () => {
    async function* content() {
      yield [xml`<a/>`, " "];
      await pause(300);
      yield ["text", xml`<b/>`, " "];
    }
    expect(await textOf(xmlStream`<r>${content()}</r>`, { indent: 1 })).toBe(
      "<r>\n <a/> text<b/> </r>",
    );
  });

  it("closes every source, reached or not, when it is cancelled or aborted", async () => {
    for (const stops of ["reader", "signal"]) {
      const sources = [stalled("x"), stalled(), stalled(), stalled(), stalled()];
      const [first, second, third, fourth, fifth] = sources;
      const controller = new AbortController();
      const later = [xmlStream`${third}`, transformXml(fourth, {}, same), Promise.resolve(fifth)];
      const reader = readerOf(xmlStream`<r>${[first, second]}${later}</r>`, {
        signal: controller.signal,
      });
      expect(await reader.next()).toBe("<r>x");
      const pending = reader.next().catch((reason) => reason);
      await (stops === "reader" ? reader.cancel() : controller.abort("enough"));
      expect(await pending).toBe(stops === "reader" ? "" : "enough");
      await pause();
      expect(sources.map(({ isClosed }) => isClosed)).toEqual(sources.map(() => true));
    }
  });

  it("leaves the output unfinished after a fault", async () => {
    const later = stalled();
    const broken = Promise.reject(new Error("broken"));
    let arrive;
    const slow = new Promise((resolve) => (arrive = resolve));
    const reader = readerOf(xmlStream`<r>${slow}${broken}${later}</r>`);
    expect(await reader.next()).toBe("<r>");
    arrive(1);
    await expect(reader.next()).rejects.toThrow("broken");
    expect(later.isClosed).toBe(true);
  });

  it("refuses what XML cannot hold, and what it cannot take back", async () => {
    const cycle = [];
    cycle.push(cycle);
    const reference = parseXml('<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</a>');
    for (const [content, code] of [
      [xmlStream`<r>${["\0"].values()}</r>`, "invalid-character"],
      [xmlStream`<r>${cycle}</r>`, "invalid-structure"],
      [xmlStream`<r>${reference}</r>`, "unexpanded-entity"],
      [xmlStream`<?xml version="1.0"?>${[xml`<a/>`, xml`<b/>`]}`, "invalid-structure"],
    ]) {
      expect((await failureOf(content)).error.code).toBe(code);
    }
    expect((await failureOf(xmlStream`<r k=${pause()}/>`)).error.message).toMatch(/await it first/);
    expect((await failureOf(xmlStream`<r>${null}</r>`)).error).toBeInstanceOf(TypeError);
  });

  it("refuses wrong options at once, and closes its sources", () => {
    const source = stalled();
    expect(() => toXmlStream(xmlStream`<r>${source}</r>`, { indent: -1 })).toThrow(RangeError);
    expect(source.isClosed).toBe(true);
  });

  it("can be written again, unless a source is spent", async () => {
    const [lasting, once] = [[1], [1].values()].map((items) => xmlStream`<r>${items}</r>`);
    for (const content of [lasting, lasting, once]) expect(await textOf(content)).toBe("<r>1</r>");
    expect((await failureOf(once)).error.message).toMatch(/read already/);
  });

  it("nests to any depth", async () => {
    let content = xmlStream`<a/>`;
    for (let depth = 1; depth < 50_000; depth++) content = xmlStream`<a>${content}</a>`;
    expect(await textOf(content)).toBe(`${"<a>".repeat(49_999)}<a/>${"</a>".repeat(49_999)}`);
  });
});

describe("transformXml", () => {
  const FEED = `<?xml version="1.0"?><!DOCTYPE f [<!ENTITY e SYSTEM "e">]><!--top--><f xmlns="u">
  <t>&e; <![CDATA[<]]></t>
  <row>1</row> <row>2</row><?p?><row>3</row>
</f><!--end-->`;

  it("replaces records with whatever a hole takes, and passes all else", async () => {
    const replacements = {
      1: undefined,
      2: Promise.resolve("<two>"),
      3: [xml`<n/>`, xmlStream.with({ "": "u" })`<m/>`],
    };
    expect(
      await textOf(transformXml(FEED, { select: "row" }, (row) => replacements[row.text()])),
    ).toBe(
      FEED.replace(
        "<row>1</row> <row>2</row><?p?><row>3</row>",
        ' &lt;two&gt;<?p?><n xmlns=""/><m/>',
      ),
    );
  });

  it("replaces some of many siblings, whether or not they come in one stretch", async () => {
    const group = (row) =>
      Array.from({ length: 900 }, (_, at) => `\n<t>${at}</t><g>${row(at)}</g>`).join("");
    const feed = (row) =>
      `<f>${Array.from({ length: 900 }, (_, at) => `${row(at)}\n<t/>`).join("")}${group(row)}</f>`;
    const replace = (row) => (row.text() % 3 === 0 ? Promise.resolve(xml`<new/>`) : row);
    const source = feed((at) => `<row>${at}</row>`);
    for (const select of ["row", ({ localName }) => localName === "row"]) {
      expect(await textOf(transformXml(source, { select }, replace))).toBe(
        feed((at) => (at % 3 === 0 ? "<new/>" : `<row>${at}</row>`)),
      );
    }
  });

  it("fills a hole, less its declaration and DOCTYPE", async () => {
    const inner = transformXml('<?xml version="1.0"?><!DOCTYPE f><f><a/></f>', {}, same);
    expect(await textOf(xmlStream`<r xmlns="u">${inner}</r>`)).toBe(
      '<r xmlns="u"><f xmlns=""><a/></f></r>',
    );
    expect((await failureOf(inner)).error.message).toMatch(/read already/);
  });

  it("calls the functions of splitXml in order", async () => {
    const log = [];
    const onAncestor = async (element) => (await pause(), log.push(element.name.localName));
    const options = {
      depth: 2,
      onAncestor,
      onAncestorEnd: ({ localName }) => log.push(`/${localName}`),
    };
    const content = transformXml(
      "<a><b><c/></b><d/></a>",
      options,
      (record) => (log.push("c"), record),
    );
    expect(await textOf(content)).toBe("<a><b><c/></b><d/></a>");
    expect(log.join(" ")).toBe("a b c /b d /d /a");
  });

  it("passes documents back to back, and a stream that restarts", async () => {
    const documents =
      '<?xml version="1.0"?><!DOCTYPE a><a/><!--c--><?xml version="1.1"?><b>&#x1;</b><c/>';
    expect(await textOf(transformXml(documents, { depth: 0 }, async (each) => each))).toBe(
      documents,
    );
    expect(
      await textOf(
        transformXml(documents, { depth: 0 }, () => undefined),
        { declaration: false },
      ),
    ).toBe("<!--c-->");
    const session = '<s xmlns="u"><a/> <?xml version="1.0"?><s xmlns="v"><b/><s xmlns="v"><c/></s>';
    expect(await textOf(transformXml(session, { restarts: true }, same))).toBe(session);
  });

  it("sends what is ready before it waits, and closes its source", async () => {
    const source = stalled("<f><a/>text<b>");
    const reader = readerOf(transformXml(source, {}, same));
    expect(await reader.next()).toBe("<f><a/>text");
    await reader.cancel();
    expect(source.isClosed).toBe(true);
  });

  it.each([{ depth: 1 }, { select: "f" }])(
    "holds back the root's end until the input ends, with %o",
    async (how) => {
      async function* source() {
        yield "<f><a/></f>";
        await pause(200);
        yield "<!--c-->junk";
      }
      const { text, error } = await failureOf(transformXml(source(), how, same));
      expect([text, error.code]).toEqual([how.depth ? "<f><a/>" : "", "invalid-structure"]);
    },
  );

  it("ends on its signal, even while it waits for the function", async () => {
    const source = stalled("<f><a/>");
    const { error } = await failureOf(
      transformXml(source, { signal: AbortSignal.timeout(5) }, () => never),
    );
    expect([error.name, source.isClosed]).toEqual(["TimeoutError", true]);
  });

  it("refuses a root that is dropped, doubled or made text", async () => {
    for (const replace of [() => undefined, (root) => [root, root], () => "text"]) {
      expect((await failureOf(transformXml("<f/>", { select: "f" }, replace))).error.code).toBe(
        "invalid-structure",
      );
    }
  });

  it("refuses wrong arguments at once, and closes its source", () => {
    for (const [options, replace] of [
      [{}, undefined],
      [{ depth: -1 }, same],
    ]) {
      const source = stalled();
      expect(() => transformXml(source, options, replace)).toThrow();
      expect(source.isClosed).toBe(true);
    }
  });
});

describe("memory stays flat", () => {
  const COUNT = 400;
  async function growthOver(chunks) {
    const levels = [];
    let length = 0;
    for await (const chunk of chunks) {
      if ((length += chunk.length ?? 1) > 1e6 * levels.length) levels.push(memoryInUse());
    }
    expect(levels.length).toBeGreaterThan(4);
    return Math.max(...levels.slice(2)) - levels[1];
  }
  function* repeated(part) {
    yield "<f>";
    for (let count = 0; count < COUNT; count++) yield part(count).repeat(400);
    yield "</f>";
  }

  it.each([
    ["records", (count) => `\n <row n="${count}">some text of a record</row>`],
    ["elements that are not selected", (count) => `<other n="${count}">text of another</other>`],
    ["comments", (count) => `<!-- a comment, the number of which is ${count} -->`],
  ])("through %s", { tags: "slow" }, async (_, part) => {
    for (const options of [{}, { indent: 1 }]) {
      const stream = toXmlStream(transformXml(repeated(part), { select: "row" }, same), options);
      expect(await growthOver(stream)).toBeLessThan(2e6);
    }
  });

  it("through text in a hole", async () => {
    const stream = toXmlStream(
      xmlStream`<r>${repeated((count) => `some text, and the number ${count} too`)}</r>`,
    );
    expect(await growthOver(stream)).toBeLessThan(1e6);
  });

  it("as splitXml passes comments", async () => {
    const levels = [];
    const part = (count) => (
      count % 80 === 0 && levels.push(memoryInUse()),
      `<!--${"x".repeat(count)}-->`
    );
    expect((await collect(splitXml(repeated(part)))).map((each) => toXml(each))).toEqual([]);
    expect(levels.at(-1) - levels[1]).toBeLessThan(1e6);
  });
});
