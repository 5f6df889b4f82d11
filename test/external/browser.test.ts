import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { expect, it } from "vitest";
import { describeWith, program, ROOT } from "./support.js";

const XML = '<r xmlns="d" xmlns:p="u"><p:a k="é">名😀<![CDATA[c]]></p:a><!--n--></r>';
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
// Shared memory needs a page that is isolated from other origins.
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

const POLICIES = [
  ["with no policy", undefined, 1],
  ["under a policy that allows WebAssembly", "default-src 'self' 'wasm-unsafe-eval'", 1],
  ["under a policy that forbids WebAssembly", "default-src 'self'", 0],
];

const PAGE = `
  import { pack, parseXml, parseXmlStream, toXml, toXmlStream } from "/dist/index.js";
  import { fromDom, toDom } from "/dist/dom/index.js";
  import { parseFastInfoset, toFastInfoset } from "/dist/fi/index.js";
  let instances = 0;
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...parts) {
      super(...parts);
      instances++;
    }
  };
  async function run(xml) {
    const buffer = parseXml(new TextEncoder().encode(xml));
    const names = [];
    buffer.replay({ startElement: (name) => names.push(name.qualifiedName) });
    const native = document.implementation.createDocument(null, "");
    toDom(buffer, native);
    const worker = new Worker("/worker.js", { type: "module" });
    worker.postMessage(pack(buffer, { shared: true }));
    const fromWorker = new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message));
    });
    const legacy = Uint8Array.from('<?xml version="1.0" encoding="windows-1252"?><a>\\x80</a>', (c) => c.charCodeAt(0));
    return [instances, names.join(), parseXml(legacy).text(), [
      toXml(buffer),
      toXml(parseFastInfoset(toFastInfoset(buffer))),
      toXml(await parseXmlStream(toXmlStream(buffer))),
      new XMLSerializer().serializeToString(native),
      toXml(fromDom(new DOMParser().parseFromString(xml, "text/xml"))),
      toXml(parseFastInfoset(toFastInfoset(buffer, { utf16: true }))),
      await fromWorker,
    ]];
  }
  // The page runs this itself, since a policy does not bind what a debugger evaluates.
  globalThis.results = run(${JSON.stringify(XML)});`;
const WORKER = `
  import { toXml, unpack } from "/dist/index.js";
  onmessage = ({ data }) => postMessage(data.buffer instanceof SharedArrayBuffer && toXml(unpack(data)));`;

function serve({ url }, response, policy) {
  const built =
    /^\/dist\/[\w/-]+\.js$/.test(url) && existsSync(join(ROOT, url))
      ? readFileSync(join(ROOT, url))
      : undefined;
  const script = { "/page.js": PAGE, "/worker.js": WORKER }[url] ?? built;
  response.writeHead(200, {
    ...ISOLATION,
    ...(policy && { "content-security-policy": policy }),
    "content-type": `text/${script ? "javascript" : "html"}; charset=utf-8`,
  });
  response.end(script ?? '<!doctype html><script type="module" src="/page.js"></script>');
}

describeWith("Chromium", [program("chromium")], () => {
  it.each(POLICIES)(
    "captures, replays, and uses the DOM and a worker, %s",
    async (_, policy, kernels) => {
      const server = createServer((request, response) => serve(request, response, policy));
      server.listen(0, "127.0.0.1");
      await once(server, "listening");
      const browser = await chromium.launch({ executablePath: program("chromium"), args: FLAGS });
      try {
        const page = await browser.newPage();
        const errors = [];
        page.on("pageerror", ({ message }) => errors.push(message));
        await page.goto(`http://127.0.0.1:${server.address().port}/`);
        const results = await page.evaluate("globalThis.results");
        expect(errors).toEqual([]);
        expect(results).toEqual([kernels, "r,p:a", "€", Array(7).fill(XML)]);
      } finally {
        await browser.close();
        server.close();
      }
    },
  );
});
