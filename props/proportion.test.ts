// No operation takes time or memory out of proportion to a message, whatever its shape.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { describe, expect, it, onTestFinished } from "vitest";
import { parseXml, XmlError } from "xml-stream-buffer";
import { LONGEST_HASHED } from "../src/base/text-map.js";
import { OPERATIONS } from "./operations.js";

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
const calmly = (value) => value;

describe("no table holds many keys that V8 hashes by their length alone", { tags: "slow" }, () => {
  /** The tables of names hold fewer than this, since they start again at 8 MB. */
  const MOST = 260;
  const long = (at) => "a".repeat(LONGEST_HASHED) + String(at).padStart(3, "0");
  const many = (item) => list(MOST + 40, (at) => item(long(at), at));
  const lines = (item) =>
    `<order>${many((text, at) => `<line n="${at}" xml:lang="a">${item(text)}</line>`)}</order>`;
  const inOneTag = (item) => `<order><line n="1" xml:lang="a"><item${many(item)}/></line></order>`;
  const MESSAGES = {
    "names of siblings": `<order><line/>${many((text) => `<${text}/>`)}</order>`,
    "names in lines": lines((text) => `<${text}/>`),
    "names of attributes": inOneTag((text) => ` ${text}="1"`),
    prefixes: inOneTag((text) => ` xmlns:${text}="u" ${text}:${text.slice(-4)}="1"`),
    namespaces: inOneTag((text, at) => ` xmlns:p${at}="${text}" p${at}:a="1"`),
    values: lines((text) => `<item xml:id="${text}">${text}</item>`),
  };

  /** The most long keys that any `Map` or `Set` is given while `work` runs. */
  function mostLongKeysIn(work) {
    const tables = new WeakMap();
    let most = { count: 0 };
    const watch = (prototype, method) => {
      const original = prototype[method];
      onTestFinished(() => void (prototype[method] = original));
      prototype[method] = function (key, value) {
        if (typeof key === "string" && key.length > LONGEST_HASHED && !this.has(key)) {
          const count = Math.min((tables.get(this) ?? 0) + 1, this.size + 1);
          tables.set(this, count);
          if (count > most.count) most = { count, where: new Error() };
        }
        return original.call(this, key, value);
      };
    };
    watch(Map.prototype, "set");
    watch(Set.prototype, "add");
    work();
    return most;
  }

  it.each(Object.keys(MESSAGES))("long %s", (kind) => {
    const text = MESSAGES[kind];
    const { count, where } = mostLongKeysIn(() => {
      for (const operation of Object.values(OPERATIONS)) {
        try {
          operation({ text, buffer: parseXml(text), callback: calmly });
        } catch (error) {
          if (!(error instanceof XmlError)) throw error;
        }
      }
    });
    expect(count, where?.stack).toBeLessThan(MOST);
  });
});

describe("every operation fits a heap of 256 MB, and keeps nothing", { tags: "slow" }, () => {
  const root = fileURLToPath(new URL("..", import.meta.url));

  const SHAPES = {
    "a new prefix at each of 50,000 levels": () =>
      `<order><line n="1">${list(50_000, (at) => `<p${at}:a xmlns:p${at}="u${at}">`)}${list(50_000, (at) => `</p${49_999 - at}:a>`)}</line></order>`,
    "half a million siblings after one violation": () =>
      `<order x="1"><line n="1"><a>${"<a/>".repeat(500_000)}</a></line></order>`,
    "ever new long names": () =>
      `<order>${list(1000, (at) => `<line n="${at}"><a${at}${"a".repeat(10_000)}/></line>`)}</order>`,
    "a value of five million words": () =>
      `<order><line n="${"1 ".repeat(5e6)}"><a/></line></order>`,
  };

  it.each(Object.keys(SHAPES))("%s", (shape) => {
    // The other process has no TypeScript, so it runs the list against the built package.
    const { outputFiles } = buildSync({
      entryPoints: [join(root, "props/operations.ts")],
      format: "esm",
      write: false,
    });
    const input = `${outputFiles[0].text}
      const list = ${list};
      const memory = async () => {
        for (let pass = 0; pass < 3; pass++) await new Promise(setImmediate).then(() => gc());
        const { heapUsed, external } = process.memoryUsage();
        return heapUsed + external;
      };
      const errors = [];
      const runAll = (text) => {
        for (const [name, operation] of Object.entries(OPERATIONS)) {
          console.error(name);
          try {
            operation({ text, buffer: parseXml(text), callback: (value) => value });
          } catch (error) {
            if (error.name !== "XmlError") throw error;
            errors.push(error);
          }
        }
      };
      runAll(message("warm", 400));
      const before = await memory();
      runAll((${SHAPES[shape]})());
      runAll(message("next", 1));
      console.log((await memory()) - before, errors.length);`;
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ["--max-old-space-size=256", "--expose-gc", "--input-type=module"],
      { input, cwd: root, encoding: "utf8" },
    );
    expect(status, stderr.slice(0, 2000)).toBe(0);
    expect(parseInt(stdout)).toBeLessThan(20e6);
  });
});
