// Answers each line of hex on the input with its text in the encoding that the argument names, or
// with an empty line if it is refused. A program, so that any version of Node can run it.
import { readFileSync, writeFileSync } from "node:fs";
import { parseXml } from "xml-stream-buffer";

const BATCH = 1260;
const head = Buffer.from(`<?xml version="1.0" encoding="${process.argv[2]}"?><a><![CDATA[`);
const tail = Buffer.from("]]></a>");

function decode(codes) {
  try {
    const lines = Buffer.from(codes.join("0a"), "hex");
    return [parseXml(Buffer.concat([head, lines, tail])).text()];
  } catch (error) {
    if (error.name !== "XmlError") throw error;
    return codes.length === 1 ? [""] : codes.flatMap((code) => decode([code]));
  }
}

Error.stackTraceLimit = 0;
const codes = readFileSync(0, "utf8").split("\n");
const lines = [];
for (let at = 0; at < codes.length; at += BATCH) lines.push(...decode(codes.slice(at, at + BATCH)));
writeFileSync(process.argv[3], lines.join("\n"));
