import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";

const JARS = [
  "streambuffer",
  "FastInfoset",
  "woodstox-core",
  "stax2-api",
  "stax-ex",
  "javax.activation",
].map((name) => `/usr/share/java/${name}.jar`);

/**
 * Java's figures for each file, in MB a second; undefined if the program or its libraries are
 * missing.
 */
export function measureJava(documents) {
  const program = resolve(process.env.XSB_DATA ?? "../shared", "peers/JavaPeers.java");
  const paths = documents.map(({ path }) => path);
  if (paths.includes(undefined) || ![program, ...JARS.slice(0, 3)].every(existsSync)) {
    return undefined;
  }
  const { status, stdout } = spawnSync(
    "java",
    ["-cp", JARS.filter(existsSync).join(":"), program, ...paths],
    { encoding: "utf8" },
  );
  return status === 0
    ? stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line))
    : undefined;
}
