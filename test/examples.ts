import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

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
    needsRedis: code.includes("REDIS_URL"),
  })),
);

/** The code of the recipe that has a function of this name, up to the lines that try it. */
export function recipeCode(name) {
  const { text } = pages.find(({ page }) => page === "docs/recipes.md");
  return Array.from(text.matchAll(/^```js\n(.*?)^\/\/ Try it/gms), ([, block]) => block).find(
    (block) => new RegExp(`function\\*? ${name}\\(`).test(block),
  );
}

/** That function itself. */
export async function recipe(name) {
  // Inside the project, so that its imports are found.
  const folder = mkdtempSync(fileURLToPath(new URL("test/.recipe-", ROOT)));
  try {
    writeFileSync(join(folder, "recipe.js"), `${recipeCode(name)}\nexport default ${name};`);
    return (await import(join(folder, "recipe.js"))).default;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
