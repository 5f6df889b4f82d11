// The one table of docs/performance.md, gathered from the sections of one run.
import { readFileSync, writeFileSync } from "node:fs";
import { table } from "./report.js";

const PAGE = new URL("../../docs/performance.md", import.meta.url);

/** In the order of the table. Only the last is not made of means over real documents. */
const GROUPS = {
  speed: "Speed",
  size: "Size",
  costs: "Cost after the parse",
  release: "Against the last release",
  single: "One file, or generated input",
};

/** What the sections in this process have given. */
export const headlines = [];

export function headline(group, work, value, unit, others = "") {
  headlines.push({ group, row: [work, value, unit, others] });
}

export function publish(machine, all) {
  const rows = Object.entries(GROUPS).flatMap(([key, title]) => [
    [`**${title}**`, "", "", ""],
    ...all.filter(({ group }) => group === key).map(({ row }) => row),
  ]);
  const text = `${machine}\n\n${table(["Work", "Figure", "Unit", "Others"], rows)}`;
  const between = /(?<=<!-- figures -->).*(?=<!-- \/figures -->)/s;
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(between, () => `\n\n${text}\n\n`),
  );
}
