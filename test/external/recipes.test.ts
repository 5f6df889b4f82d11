import { spawn } from "node:child_process";
import { createPublicKey, generateKeyPairSync, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import soap from "soap";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { parseXml, xml, xs } from "xml-stream-buffer";
import { recipe } from "../examples.js";
import { collect } from "../support.js";
import { data, describeWith, program, ROOT, run, temporaryFolder } from "./support.js";

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

describeWith("the XMPP recipe, with Prosody", [program("prosody")], () => {
  const folder = temporaryFolder();
  let server, port, logIn;

  beforeAll(async () => {
    logIn = await recipe("logIn");
    const probe = createServer();
    port = await listen(probe);
    await once(probe.close(), "close");
    mkdirSync(join(folder, "localhost/accounts"), { recursive: true });
    for (const user of ["one", "two"]) {
      writeFileSync(join(folder, `localhost/accounts/${user}.dat`), 'return { password = "pw" };');
    }
    const config = join(folder, "prosody.cfg.lua");
    writeFileSync(
      config,
      `run_as_root = true
      data_path = "${folder}"
      certificates = "${folder}"
      log = { info = "*console" }
      interfaces = { "127.0.0.1" }
      c2s_ports = { ${port} }
      s2s_ports = {}
      modules_enabled = { "saslauth" }
      modules_disabled = { "s2s", "s2s_auth_certs", "offline" }
      authentication = "internal_plain"
      c2s_require_encryption = false
      allow_unencrypted_plain_auth = true
      VirtualHost "localhost"`,
    );
    server = spawn("prosody", ["--config", config, "-F"], { cwd: folder });
    let log = "";
    await new Promise((resolve, reject) => {
      server.stdout.on("data", (chunk) => {
        log += chunk;
        if (log.includes(`[127.0.0.1]:${port}`)) resolve(undefined);
      });
      server.on("exit", () => reject(new Error(`Prosody did not start:\n${log}`)));
    });
  }, 30_000);

  afterAll(async () => {
    if (server?.kill("SIGKILL")) await once(server, "exit");
  });

  const as = (user, password = "pw") =>
    logIn(connect(port, "127.0.0.1"), { domain: "localhost", user, password });

  it("logs in through the restart, exchanges a message, and closes", async () => {
    const [one, two] = [await as("one"), await as("two")];
    const text = "</body> & é 😀";
    for (const [from, to] of [
      [one, two],
      [two, one],
    ]) {
      from.send(xml`<message xmlns="jabber:client" to=${to.jid}><body>${text}</body></message>`);
      const { value } = await to.stanzas.next();
      expect([value.attributes.get("from"), value.child("body", "jabber:client").text()]).toEqual([
        from.jid,
        text,
      ]);
    }
    for (const chat of [one, two]) {
      chat.close();
      expect(await collect(chat.stanzas)).toEqual([]);
    }
  });

  it("says why a login fails", async () => {
    await expect(as("one", "wrong")).rejects.toThrow("not-authorized");
  });
});

const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:shop"
    xmlns:t="urn:shop" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <message name="In"><part name="sku" type="xs:string"/><part name="card" type="xs:string"/></message>
  <message name="Out"><part name="price" type="xs:string"/></message>
  <portType name="Type">
    <operation name="quote"><input message="t:In"/><output message="t:Out"/></operation>
  </portType>
  <binding name="Binding" type="t:Type">
    <s:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="quote">
      <s:operation soapAction="quote"/>
      <input><s:body use="literal" namespace="urn:shop"/></input>
      <output><s:body use="literal" namespace="urn:shop"/></output>
    </operation>
  </binding>
  <service name="Shop">
    <port name="Port" binding="t:Binding"><s:address location="http://127.0.0.1/shop"/></port>
  </service>
</definitions>`;

describe("the SOAP recipe, between node-soap's client and server", () => {
  const folder = temporaryFolder();
  const service = createServer();
  const calls = [];
  let gateway, front, endpoint, client;

  beforeAll(async () => {
    const quote = (args, _, headers) => (calls.push({ args, headers }), { price: `${args.sku}€` });
    const port = await listen(service);
    await new Promise((resolve) =>
      soap.listen(service, "/shop", { Shop: { Port: { quote } } }, WSDL, resolve),
    );
    gateway = await recipe("gateway");
    front = gateway(`http://127.0.0.1:${port}/shop`);
    endpoint = `http://127.0.0.1:${await listen(front)}`;
    writeFileSync(join(folder, "shop.wsdl"), WSDL);
    client = await soap.createClientAsync(join(folder, "shop.wsdl"), { endpoint });
    client.addSoapHeader({ trace: "7" });
  });

  afterAll(() => [front, service].forEach((server) => server?.close()));

  const ask = async (sku, options = {}) =>
    (await client.quoteAsync({ sku, card: "4111" }, { proxy: false, ...options }))[0].price;

  it("redacts, adds a header, and caches by cacheKey", async () => {
    const respelled = {
      postProcess: (text) => text.replaceAll('"', "'").replace(">a<", ">&#97;<"),
    };
    expect([await ask("a"), await ask("a", respelled), await ask("b")]).toEqual(["a€", "a€", "b€"]);
    expect(calls).toMatchObject(
      ["a", "b"].map((sku) => ({
        args: { sku, card: "****" },
        headers: { via: "edge", trace: "7" },
      })),
    );
  });

  it.each([
    ["a mismatched tag", (text) => text.replace("</sku>", "</x>"), "sku"],
    ["a DOCTYPE", (text) => text.replace("?>", "?><!DOCTYPE a>"), "DOCTYPE"],
    ["too much", (text) => text.replace("4111", "1".repeat(2_000_000)), "maxSize"],
    ["no envelope", () => "<a/>", "Body"],
  ])("answers %s with a SOAP fault", async (_, postProcess, reason) => {
    const error = await ask("c", { postProcess }).catch((thrown) => thrown);
    expect(error.root.Envelope.Body.Fault).toEqual({
      faultcode: "s:Client",
      faultstring: expect.stringContaining(reason),
    });
  });

  it("does not blame the client for a service that answers badly", async () => {
    const broken = createServer((_, response) => response.end("Out of order"));
    const second = gateway(`http://127.0.0.1:${await listen(broken)}`);
    client.setEndpoint(`http://127.0.0.1:${await listen(second)}`);
    onTestFinished(() => {
      client.setEndpoint(endpoint);
      for (const server of [second, broken]) server.close();
    });
    await expect(ask("d")).rejects.toThrow("s:Server");
  });
});

describeWith("the SAML recipe, on a signed response", [data("corpus/saml.xml")], () => {
  it("verifies it, and refuses a changed name or another key", async () => {
    const verified = await recipe("verified");
    const text = readFileSync(data("corpus/saml.xml"), "utf8");
    const response = parseXml(text, { refuseDoctype: true });
    // The file is trusted, so its certificate can stand for the provider's metadata.
    const { publicKey } = new X509Certificate(
      response.find("X509Certificate").elementAs(xs.base64Binary),
    );
    expect(verified(response, publicKey).find("NameID").text()).toBe("nameId");
    const changed = parseXml(text.replace(">nameId<", ">admin<"));
    expect(() => verified(changed, publicKey)).toThrow("the digest");
    const other = generateKeyPairSync("rsa", { modulusLength: 2048 });
    expect(() => verified(response, other.publicKey)).toThrow("the signature");
  });
});

describeWith("the SAML recipe, on the JDK's signature", ["java", "javac"].map(program), () => {
  const folder = temporaryFolder();

  it("verifies inclusive canonicalisation under an ancestor's xml:lang", async () => {
    const verified = await recipe("verified");
    const input = `<Response xmlns="urn:r" xmlns:unused="urn:u" xml:lang="fi">
      <Assertion ID="a1"><NameID>gu<!-- -->est &amp; é</NameID></Assertion></Response>`;
    const keyFile = join(folder, "key.der");
    const text = run("java", [join(ROOT, "test/external/Signer.java"), keyFile], { input });
    const key = createPublicKey({ key: readFileSync(keyFile), format: "der", type: "spki" });
    const check = (source) => verified(parseXml(source).child("Assertion"), key);
    expect(check(text).child("NameID").text()).toBe("guest & é");
    expect(() => check(text.replace('"fi"', '"sv"'))).toThrow("the signature");
  });
});

describeWith("the SAML recipe, on what xmlsec1 signs", [program("xmlsec1")], () => {
  const folder = temporaryFolder();
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#";
  const INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
  const [PROTOCOL, SAML] = ["protocol", "assertion"].map(
    (part) => `urn:oasis:names:tc:SAML:2.0:${part}`,
  );

  const signature = (id, method, inside = "") =>
    `<Signature xmlns="http://www.w3.org/2000/09/xmldsig#" Id="of-${id}"><SignedInfo><!--info-->
      <CanonicalizationMethod Algorithm="${method}"/>
      <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
      <Reference URI="#${id}"><Transforms>
        <Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
        <Transform Algorithm="${method}">${inside}</Transform></Transforms>
        <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/>
      </Reference></SignedInfo><SignatureValue/></Signature>`;

  /** A Response with these templates of signatures, each filled in, the inner one first. */
  function signed({ outer = "", inner = "" }) {
    const [file, keyFile] = ["response.xml", "key.pem"].map((name) => join(folder, name));
    writeFileSync(keyFile, privateKey.export({ type: "pkcs8", format: "pem" }));
    let text = `<p:Response xmlns:p="${PROTOCOL}" xmlns:xs="urn:xs" ID="r">${outer}
      <Assertion xmlns="${SAML}" ID="a">${inner}<NameID type="xs:s">gu<!--name-->est</NameID></Assertion>
    </p:Response>`;
    for (const id of [...(inner ? ["a"] : []), ...(outer ? ["r"] : [])]) {
      writeFileSync(file, text);
      text = run("xmlsec1", [
        ...["--sign", "--privkey-pem", keyFile, "--node-xpath", `//*[@Id='of-${id}']`],
        ...["--id-attr:ID", `${PROTOCOL}:Response`, "--id-attr:ID", `${SAML}:Assertion`, file],
      ]);
    }
    return text;
  }

  const nameIn = async (text) =>
    (await recipe("assertionIn"))(parseXml(text), publicKey).child("NameID").text();

  it.each([`${EXCLUSIVE}WithComments`, `${INCLUSIVE}#WithComments`])(
    "counts comments in SignedInfo, and not in the content, under %s",
    async (method) => {
      const text = signed({ inner: signature("a", method) });
      expect(await nameIn(text.replace("<!--name-->", "<!--other-->"))).toBe("guest");
      await expect(nameIn(text.replace("<!--info-->", ""))).rejects.toThrow("the signature");
    },
  );

  it("verifies a Response, an Assertion or both, with a PrefixList on the inner one", async () => {
    const list = `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="xs"/>`;
    const [outer, inner] = [signature("r", EXCLUSIVE), signature("a", EXCLUSIVE, list)];
    for (const text of [{ outer }, { inner }, { outer, inner }].map(signed)) {
      expect(await nameIn(text)).toBe("guest");
      await expect(nameIn(text.replace(">gu", ">ad"))).rejects.toThrow("Refused: the digest");
    }
    await expect(nameIn(signed({}))).rejects.toThrow("Refused");
  });
});
