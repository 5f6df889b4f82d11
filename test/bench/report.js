import { barChart } from "./chart.js";
import { geometricMean } from "./measure.js";

const SPEEDS = {
  capture: "**Capture from a string**",
  captureBytes: "**Capture from bytes**",
  captureChunks: "**Capture from 64 KB chunks**",
  plainCapture: "Capture from a string, no WebAssembly",
  txml: "txml",
  txmlDefaults: "txml, trimming and not decoding",
  saxen: "saxen",
  libxml2: "libxml2-wasm",
  pugixml: "pugixml, native",
  javaCapture: "Java XMLStreamBuffer, capture",
  javaWoodstox: "Java Woodstox, parse only",
  replay: "**Replay**",
  mixedReplay: "**Replay, after six other handlers**",
  domWalk: "xmldom, tree walk",
  javaReplay: "Java XMLStreamBuffer, replay",
  pull: "**Pull reader**",
  javaPull: "Java XMLStreamBuffer, pull",
  fiEncode: "**Fast Infoset, encode**",
  javaFiEncode: "Java Fast Infoset, encode",
  fiDecode: "**Fast Infoset, decode into a buffer**",
  plainFiDecode: "The same, no WebAssembly",
  javaFiDecode: "Java Fast Infoset, decode to a handler",
  unpack: "**`unpack`, then one replay**",
  toXml: "**`toXml`**",
  domToXml: "xmldom, serializer",
  saxesMBs: "saxes itself, in MB/s",
};

const SIZES = {
  memory: "**Buffer, retained**",
  byteSize: "Buffer, as `byteSize` gives it",
  javaMemory: "Java XMLStreamBuffer, retained",
  txmlMemory: "txml, retained",
  domMemory: "xmldom, retained",
  snapshotSize: "**Snapshot**",
  fiSize: "**Fast Infoset**",
  javaFiSize: "Java Fast Infoset",
};

export function figure(value) {
  if (typeof value !== "number") return value;
  return Number.isInteger(value) || value >= 100
    ? Math.round(value).toLocaleString("en")
    : value.toFixed(value >= 10 ? 1 : 2);
}

export function table(head, rows) {
  const cells = [head, ...rows].map((row) => row.map(figure));
  const widths = head.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [cells[0], widths.map((width) => "-".repeat(width)), ...cells.slice(1)]
    .map(line)
    .join("\n");
}

const meanOf = (results, key) => geometricMean(results.map((result) => result[key]));

function byFile(labels, documents, results) {
  const rows = Object.entries(labels).filter(([key]) => key in results[0]);
  return table(
    ["", "Mean", ...documents.map(({ name }) => name.replace(/\.xml$/, ""))],
    rows.map(([key, label]) => [
      label,
      meanOf(results, key),
      ...results.map((result) => result[key]),
    ]),
  );
}

export function speedTable(documents, results) {
  return byFile(SPEEDS, documents, results);
}

/** Each mean that the manual gives, with those of other libraries in the same unit. */
export function headlinesOf(results) {
  const peers = (labels) =>
    Object.entries(labels)
      .filter(([key]) => key in results[0])
      .map(([key, label]) => `${label} ${figure(meanOf(results, key))}`)
      .join(", ");
  const row =
    (group, unit) =>
    (work, key, labels = {}) => [group, work, meanOf(results, key), unit, peers(labels)];
  const [speed, size] = [row("speed", "× saxes"), row("size", "bytes for each of XML")];
  return [
    speed("Parse a string", "capture", {
      txmlDefaults: "txml",
      saxen: "saxen",
      libxml2: "libxml2-wasm",
    }),
    speed("Parse bytes", "captureBytes", {
      pugixml: "pugixml",
      javaWoodstox: "Woodstox",
      javaCapture: "Java",
    }),
    speed("Parse 64 KB chunks", "captureChunks"),
    speed("Parse a string, with no WebAssembly", "plainCapture"),
    speed("Replay", "replay", { domWalk: "walking xmldom", javaReplay: "Java" }),
    speed("Replay, after six other handlers", "mixedReplay"),
    speed("Pull reader", "pull", { javaPull: "Java" }),
    speed("Fast Infoset, decode", "fiDecode", { javaFiDecode: "Java" }),
    speed("Fast Infoset, encode", "fiEncode", { javaFiEncode: "Java" }),
    size("A buffer in memory", "memory", {
      javaMemory: "Java",
      txmlMemory: "txml",
      domMemory: "xmldom",
    }),
    size("A snapshot", "snapshotSize"),
    size("Fast Infoset", "fiSize", { javaFiSize: "Java" }),
  ];
}

export function sizeTable(documents, results) {
  return byFile({ bytes: "The XML, in bytes", ...SIZES }, documents, results);
}

const ALSO_OURS = ["plainCapture", "mixedReplay"];

export function chart(results) {
  const rows = (labels) =>
    Object.entries(labels)
      .filter(([key]) => key in results[0])
      .map(([key, label], at) => [
        label,
        meanOf(results, key),
        at === 0 || ALSO_OURS.includes(key),
      ]);
  const ours = "xml-stream-buffer";
  return barChart([
    {
      title: "Capture, as a multiple of saxes's speed",
      rows: rows({
        capture: ours,
        pugixml: "pugixml (native C++)",
        javaWoodstox: "Java Woodstox (keeps nothing)",
        plainCapture: "ours with no WebAssembly",
        txmlDefaults: "txml",
        saxen: "saxen",
        javaCapture: "Java XMLStreamBuffer",
        libxml2: "libxml2-wasm",
      }),
    },
    {
      title: "Replay, as a multiple of saxes's speed",
      rows: rows({
        replay: ours,
        mixedReplay: "with many kinds of handler",
        domWalk: "xmldom tree walk",
        javaReplay: "Java XMLStreamBuffer",
      }),
    },
    {
      title: "Bytes retained for each byte of XML (less is better)",
      rows: rows({
        memory: ours,
        javaMemory: "Java XMLStreamBuffer",
        txmlMemory: "txml",
        domMemory: "xmldom",
      }),
    },
  ]);
}
