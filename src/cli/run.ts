import { convert } from "./convert.js";
import { isClosedPipe } from "./failures.js";
import { inspect } from "./inspect.js";
import { Failure, type Terminal, UsageError } from "./terminal.js";
import { vocabulary } from "./vocabulary.js";
import { writeOutput } from "./write.js";

/** cli/ is the `xsb` command: a file for each subcommand, and the reading and writing they share. */

/** The build fills this in. */
declare const PACKAGE_VERSION: string;

const HELP = `Usage: xsb convert IN [OUT] [options]
       xsb inspect IN [--events] [options]
       xsb vocabulary --uri URI [SAMPLE...] [--schema XSD]... [-o OUT]

Reads XML, Fast Infoset or a snapshot, and tells which from its content.
"-", or no OUT, means the standard streams.

Reading:
  --vocabulary FILE  an external vocabulary; may be repeated (the last is written with)
  --dialect NAME     standard or java, for Fast Infoset read or written
  --encoding NAME    the encoding of XML input, whatever it declares
  --fragment         allow several top elements, and text beside them
  --select NAME      take the first element named local, prefix:local or {uri}local

Writing, for convert:
  --to FORMAT        xml, fi or snapshot; else by extension (.finf .fi .xsb), else xml
  --indent N         lay XML out with N spaces, or "tab"
  --canonical        Canonical XML 1.0
  --exclusive        Exclusive XML Canonicalization 1.0
  --comments         keep comments in canonical XML

  -h, --help         show this
  -v, --version      show the version

Examples:
  xsb convert order.xml order.finf
  xsb convert order.finf --indent 2
  xsb convert response.xml --select Assertion --exclusive | sha256sum
  xsb inspect order.xml
  xsb vocabulary --uri urn:example:orders samples/*.xml -o orders.json
  xsb convert order.xml order.finf --vocabulary orders.json

Exit codes: 0 done, 1 bad input or a file error, 2 a wrong command line.
`;

const COMMANDS = new Map([
  ["convert", convert],
  ["inspect", inspect],
  ["vocabulary", vocabulary],
]);

/** Runs a command line, and returns the exit code. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    await dispatch(args, terminal);
    return 0;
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

async function dispatch(args: readonly string[], terminal: Terminal): Promise<void> {
  const flags = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  if (flags.includes("--help") || flags.includes("-h") || args[0] === "help") {
    return writeOutput("-", [HELP], terminal);
  }
  if (flags.includes("--version") || flags.includes("-v")) {
    return writeOutput("-", [`${PACKAGE_VERSION}\n`], terminal);
  }
  const command = COMMANDS.get(args[0]);
  if (command === undefined) {
    throw new UsageError(
      `${args.length === 0 ? "Name a command" : `There is no command "${args[0]}"`}: convert, inspect or vocabulary`,
    );
  }
  return command(args.slice(1), terminal);
}
