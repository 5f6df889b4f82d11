import { readdirSync, readFileSync } from "node:fs";

const ROOT = new URL("../", import.meta.url);
const PAGES = [
  "README.md",
  ...readdirSync(new URL("docs", ROOT))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

export const pages = PAGES.map((page) => ({
  page,
  url: new URL(page, ROOT),
  text: readFileSync(new URL(page, ROOT), "utf8"),
}));

/** Every fenced block in the manual. A comment that starts with → gives a line that it prints. */
export const examples = pages.flatMap(({ page, text }) =>
  Array.from(text.matchAll(/^```(\w*)\n(.*?)^```/gms), ({ 1: language, 2: code, index }) => ({
    where: `${page}:${text.slice(0, index).split("\n").length}`,
    language,
    code,
    printed: Array.from(code.matchAll(/(?:\/\/|#) → ?(.*)/g), ([, line]) => `${line}\n`).join(""),
    needsRedis: code.includes('from "redis"'),
  })),
);
