import { generateBindings } from "../xsd/generate/generate.js";
import { isAssertion } from "../xsd/generate/refusals.js";
import { parseFlags } from "./flags.js";
import { MAP_FLAG, withSchemas } from "./schemas.js";
import { type Terminal, UsageError } from "./terminal.js";
import { writeOutput } from "./write.js";

const FLAGS = {
  ...MAP_FLAG,
  output: { type: "string", short: "o" },
  root: { type: "string", multiple: true },
} as const;

export async function bindings(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (positionals.length === 0) throw new UsageError("bindings takes one schema or more");
  const source = await withSchemas(positionals, values.map, (set) => {
    const text = generateBindings(set, values.root ?? []);
    for (const { document } of set.schemas) {
      const { length } = document.nodes.filter(isAssertion);
      const counted = length === 1 ? "1 assertion" : `${length} assertions`;
      if (length > 0) {
        terminal.stderr.write(
          `${document.systemId}: passed over ${counted} (xs:assert), which bindings do not check\n`,
        );
      }
    }
    return text;
  });
  await writeOutput(values.output ?? "-", [source], terminal);
}
