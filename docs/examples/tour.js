// npm start [-- FILE]: captures a message once, replays it to several handlers, and prints a mark.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseXml, tee, toXml } from "xml-stream-buffer";

const LONGEST_SHOWN = 800;

function tour(path) {
  const bytes = readFileSync(path);
  const message = parseXml(bytes, { systemId: path });
  console.log(`Captured ${bytes.length} bytes of XML:`, message);

  const counter = {
    elements: 0,
    startElement() {
      this.elements++;
    },
  };
  const namespaces = new Set();
  let characters = 0;
  message.replay(
    tee(
      counter,
      { startPrefixMapping: (_, uri) => namespaces.add(uri) },
      { text: (value) => (characters += value.length) },
    ),
  );
  console.log("\nReplayed to three handlers in one pass:");
  console.log(`  elements:   ${counter.elements}`);
  console.log(`  namespaces: ${[...namespaces].join(" ") || "none"}`);
  console.log(`  characters: ${characters}`);

  const parent = message.child("Body") ?? message.root;
  const [mark = parent] = parent.children();
  const xml = toXml(mark, { indent: 2 });
  console.log("\nA mark, which copies nothing and brings its namespaces:");
  console.log(xml.length > LONGEST_SHOWN ? `${xml.slice(0, LONGEST_SHOWN)}…` : xml);
}

const [given] = process.argv.slice(2);
try {
  // npm runs scripts in the package's folder, and says in INIT_CWD where it was started.
  tour(
    given === undefined
      ? fileURLToPath(new URL("order.xml", import.meta.url))
      : resolve(process.env.INIT_CWD ?? "", given),
  );
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
