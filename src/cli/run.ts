import { bindings } from "./bindings.js";
import { check } from "./check.js";
import { convert } from "./convert.js";
import { isClosedPipe } from "./failures.js";
import { parseFlags } from "./flags.js";
import { HELP } from "./help.js";
import { inspect } from "./inspect.js";
import { query } from "./query.js";
import { split } from "./split.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";
import { vocabulary } from "./vocabulary.js";
import { writeOutput } from "./write.js";

/** cli/ is the `xsb` command: a file for each subcommand, and the reading and writing they share. */

/** The build fills this in. */
declare const PACKAGE_VERSION: string;

/** A command that has told of its own failure, or has nothing to tell, returns false. */
type Command = (args: string[], terminal: Terminal) => Promise<boolean> | Promise<void>;

const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries({ convert, query, check, split, inspect, bindings, vocabulary }),
);

/** Runs a command line, and returns the exit code. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    return (await dispatch(args, terminal)) === false ? 1 : 0;
  } catch (error) {
    if (isClosedPipe(error)) return 0;
    const { message, code } = error as NodeJS.ErrnoException;
    if (error instanceof UsageError || code?.startsWith("ERR_PARSE_ARGS") === true) {
      terminal.stderr.write(`xsb: ${message}\nTry "xsb --help".\n`);
      return 2;
    }
    terminal.stderr.write(`${error instanceof Failure ? "" : "xsb: "}${message}\n`);
    return 1;
  }
}

async function dispatch(args: readonly string[], terminal: Terminal): Promise<unknown> {
  const flags = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  if (flags.includes("--help") || flags.includes("-h") || args[0] === "help") {
    return writeOutput("-", [HELP], terminal);
  }
  if (flags.includes("--version") || flags.includes("-v")) {
    return writeOutput("-", [`${PACKAGE_VERSION}\n`], terminal);
  }
  const command = COMMANDS.get(args[0]);
  if (command === undefined) {
    // Flags with no command, as xmllint takes them, get a suggestion.
    const isForeign = args.at(0)?.startsWith("-") === true && !HELP.includes(` ${args[0]} `);
    if (isForeign) parseFlags([args[0]], {});
    const problem = args.length === 0 ? "Name a command" : `There is no command "${args[0]}"`;
    throw new UsageError(`${problem}: ${[...COMMANDS.keys()].join(", ")}`);
  }
  return command(args.slice(1), terminal);
}
