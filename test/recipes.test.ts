/** @module-tag slow */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer, request as send } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { parseXml, xml } from "xml-stream-buffer";
import { Router } from "xml-stream-buffer/router";
import { recipe, recipeCode } from "./examples.js";

/** Gives a function that moves lru-cache's clock on. It keeps a reading for a millisecond. */
function clock() {
  let now = 1;
  const spy = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (milliseconds) => ((now += milliseconds), sleep(5));
}

async function urlOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

describe("the cache recipe", () => {
  async function counting(ttl?) {
    let calls = 0;
    const ask = (await recipe("cached"))(async () => xml`<n>${++calls}</n>`, ttl);
    return async (text) => Number((await ask(parseXml(text))).text());
  }

  it("hits when only indentation differs, and misses when any value does", async () => {
    const ask = await counting();
    const requests = [
      ...["<q><sep> </sep></q>", "<q>\n  <sep> </sep>\n</q>", "<q><sep/></q>"],
      ...['<q xml:space="preserve"><s/></q>', '<q xml:space="preserve">\n<s/></q>'],
      ...["<q><b>a</b> <b>b</b></q>", "<q><b>a</b><b>b</b></q>", "<q><sep>\n</sep></q>"],
    ];
    const replies = [];
    for (const request of requests) replies.push(await ask(request));
    expect(replies).toEqual([1, 1, 2, 3, 4, 5, 6, 7]);
  });

  it("joins requests in flight, and lets a hot key expire", async () => {
    const pass = clock();
    const ask = await counting(100);
    expect(await Promise.all([ask("<q/>"), ask("<q></q>")])).toEqual([1, 1]);
    await pass(60);
    expect(await ask("<q/>")).toBe(1);
    await pass(60);
    expect(await ask("<q/>")).toBe(2);
  });
});

describe("the gateway recipe", () => {
  const SOAP = "http://schemas.xmlsoap.org/soap/envelope/";
  const envelope = (id, value, space = "") =>
    `<s:Envelope xmlns:s="${SOAP}">${space}<s:Header>${space}<MessageID>${id}</MessageID>` +
    `<Security><Timestamp>${id}</Timestamp></Security></s:Header><s:Body><v>${value}</v></s:Body></s:Envelope>`;

  async function start({ ttl = undefined, status = 200 }) {
    let calls = 0;
    const service = createServer(async (request, response) => {
      const call = ++calls;
      await once(request.resume(), "end");
      await sleep(100);
      response.writeHead(status).end(`<n>${call}</n>`);
    });
    const url = await urlOf((await recipe("gateway"))(await urlOf(service), ttl));
    return async (body) =>
      Number(parseXml(await (await fetch(url, { method: "POST", body })).text()).text());
  }

  it("hits when only indentation or a MessageID differs, in flight too, until the ttl", async () => {
    const pass = clock();
    const post = await start({ ttl: 100 });
    expect(await Promise.all([post(envelope(1, "a")), post(envelope(2, "a"))])).toEqual([1, 1]);
    await pass(60);
    expect(await post(envelope(3, "a", "\n  "))).toBe(1);
    expect(await post(envelope(3, "a "))).toBe(2);
    await pass(60);
    expect(await post(envelope(4, "a"))).toBe(3);
  });

  it("does not remember a failure", async () => {
    const post = await start({ status: 500 });
    expect([await post(envelope(1, "a")), await post(envelope(1, "a"))]).toEqual([1, 2]);
  });

  it("passes on 8,000 headers under 8,000 declarations, in a heap of 256 MB", () => {
    const input = `${recipeCode("gateway")}
      const echo = createServer((request, response) => request.pipe(response));
      const urlOf = async (server) => {
        await once(server.listen(0, "127.0.0.1"), "listening");
        return "http://127.0.0.1:" + server.address().port;
      };
      const declarations = Array.from({ length: 8000 }, (_, at) => \` xmlns:p\${at}="urn:\${at}"\`).join("");
      const body = \`<s:Envelope xmlns:s="\${SOAP}"><s:Header\${declarations}>\${"<h/>".repeat(8000)}</s:Header><s:Body/></s:Envelope>\`;
      const response = await fetch(await urlOf(gateway(await urlOf(echo))), { method: "POST", body });
      const reply = await response.text();
      console.log(response.status, [...parseXml(reply).findAll("h")].length, reply.length < 2 * body.length);
      process.exit();`;
    const { stdout, stderr } = spawnSync(
      process.execPath,
      ["--max-old-space-size=256", "--input-type=module"],
      { input, encoding: "utf8" },
    );
    expect(stdout + stderr).toBe("200 8000 true\n");
  });
});

it("the SAML recipe refuses a Response with no Assertion", async () => {
  const response = parseXml("<Response/>");
  const [verified, assertionIn] = [await recipe("verified"), await recipe("assertionIn")];
  expect(() => assertionIn(response)).toThrow("Refused: not exactly one Assertion");
  expect(() => verified(response.child("Assertion"))).toThrow("Refused");
});

it("the recipe for several handlers gives up on one that never answers", async () => {
  const heard = [];
  const handlers = [{ text: () => new Promise(() => {}) }, { text: (value) => heard.push(value) }];
  const outcomes = await (await recipe("deliver"))(parseXml("<a>x</a>"), handlers, 50);
  expect([outcomes.map(({ status }) => status), heard]).toEqual([["rejected", "fulfilled"], ["x"]]);
});

it("the broker recipe tells a bad message, a failure and a delay apart", async () => {
  const router = new Router();
  router.on("//fails", () => Promise.reject(new Error("No")));
  router.on("//hangs", () => new Promise(() => {}));
  const url = await urlOf((await recipe("broker"))(router, 1000));
  const post = async (body) => (await fetch(url, { method: "POST", body })).status;
  const bodies = ["<a/>", "<a><fails/></b>", "<fails/>", "<hangs/>"];
  expect(await Promise.all(bodies.map(post))).toEqual([200, 400, 500, 504]);
});

describe("the proxy recipe", () => {
  const head = (action) =>
    `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Header>` +
    `<Action xmlns="http://www.w3.org/2005/08/addressing">${action}</Action>`;

  it("reaches the service before the body is sent, and passes on every byte", async () => {
    const service = createServer((request, response) => request.pipe(response));
    const url = await urlOf((await recipe("proxy"))(new Map([["urn:a", await urlOf(service)]])));
    const rest = `</Header><Body>${"é".repeat(5000)}</Body></Envelope>`;
    const request = send(url, { method: "POST" });
    request.write(head("urn:a"));
    await once(service, "request");
    const [reply] = await once(request.end(rest), "response");
    expect(Buffer.concat(await reply.toArray()).toString()).toBe(head("urn:a") + rest);
  });

  it.each([head("urn:unknown"), "<a/>", "<a></b>"])("refuses %s", async (body) => {
    const url = await urlOf((await recipe("proxy"))(new Map()));
    expect((await fetch(url, { method: "POST", body })).status).toBe(400);
  });
});
