/**
 * router/ gives one message to many subscribers in one pass. Paths become routes in a trie, a
 * matcher walks the message with it, and a delivery makes the calls.
 */
import { checkSignal } from "../base/abort.js";
import { ChunkReader } from "../base/chunks.js";
import { printable, requireString } from "../base/errors.js";
import { isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { BatchReader } from "../xml/read/batch-reader.js";
import type { StreamOptions } from "../xml/read/options.js";
import type { XmlSource } from "../xml/read/stream.js";
import { Compiler } from "../xpath/compiler.js";
import { parseExpression } from "../xpath/grammar.js";
import { type StaticContext, staticContextOf, type XPathOptions } from "../xpath/query.js";
import type { Expression } from "../xpath/syntax.js";
import { refuseXPath } from "../xpath/tokens.js";
import { Tree } from "../xpath/tree.js";
import type { Evaluate, NodeSet } from "../xpath/values.js";
import { Delivery, type Subscriber, type Subscription } from "./delivery.js";
import { focusOn, Matcher } from "./matcher.js";
import { type Destination, Matches } from "./matches.js";
import { mayGiveElements, routesOf, suitsStreams } from "./routes.js";
import { Trie } from "./trie.js";

/**
 * Calls each subscriber with the elements at its path. The cost grows with the message and the
 * calls, and not with the subscribers.
 */
export class Router {
  readonly #context: StaticContext;
  readonly #trie: Trie<Destination>;
  /** The paths that only XPath can follow. */
  readonly #queries: Set<Destination> = new Set();
  readonly #unfitForStreams: Set<Subscription> = new Set();
  #serial: number = 0;

  /** The options are those of `xpath`. */
  constructor(options: XPathOptions = {}) {
    this.#context = staticContextOf(options);
    this.#trie = new Trie(this.#context);
  }

  /**
   * Subscribes to what `xpath(path).elements(message)` gives, from the next delivery on. Returns a
   * function that unsubscribes at once. A path that cannot give elements is an `XmlError`.
   */
  on(path: string, subscriber: Subscriber): () => void {
    requireString(path, "A path");
    if (typeof subscriber !== "function") throw new TypeError("A subscriber must be a function");
    const expression = parseExpression(path, this.#context);
    const whole = this.#compile(expression, path);
    const routes = routesOf(expression, this.#context);
    const subscription = { path, subscriber, hasLeft: false };
    const serial = ++this.#serial;
    const needsSorting = routes?.length !== 1 || routes[0].rest.length > 0;
    const query = routes ? undefined : { subscription, serial, rest: whole, needsSorting };
    const removals = (routes ?? []).map((route) => {
      const steps = route.rest;
      const rest =
        steps.length === 0
          ? undefined
          : this.#compile({ is: "path", from: "context", steps, offset: 0 }, path);
      return this.#trie.add(route, { subscription, serial, rest, needsSorting }, serial);
    });
    if (query !== undefined) this.#queries.add(query);
    if (routes?.every(suitsStreams) !== true) this.#unfitForStreams.add(subscription);
    return () => {
      subscription.hasLeft = true;
      for (const remove of removals.splice(0)) remove();
      if (query !== undefined) this.#queries.delete(query);
      this.#unfitForStreams.delete(subscription);
    };
  }

  /**
   * Delivers a buffer, or a stream while it arrives, and gives the number of calls made. It waits
   * for every subscriber, and then rejects with an `AggregateError` if any has failed.
   */
  async deliver(message: XmlBuffer | XmlSource, options: StreamOptions = {}): Promise<number> {
    const { signal } = options;
    const delivery = new Delivery(signal);
    const matches = new Matches(delivery, this.#serial);
    const matcher = new Matcher(this.#trie, this.#serial, matches);
    try {
      if (isBuffer(message)) {
        checkSignal(signal);
        signal?.throwIfAborted();
        const tree = new Tree(rangeOf(message));
        matcher.matchWhole(tree);
        for (const query of this.#queries) {
          if (matches.wants(query)) matches.evaluate(query, focusOn(tree));
        }
        matches.offerAll(undefined);
      } else {
        const chunks = new ChunkReader(message, signal);
        await chunks.use(async () => {
          this.#checkFitForStreams();
          const batches = new BatchReader(options);
          while (!batches.isOver) {
            const waiting =
              delivery.room()?.then(() => batches.fillFrom(chunks)) ?? batches.fillFrom(chunks);
            if (waiting !== undefined) await waiting;
            const batch = batches.read();
            if (batch !== undefined) matcher.matchBatch(batch);
            matches.offerAll(batch);
            batches.finishBatch(false);
          }
        });
      }
    } finally {
      // What came before a fault in a stream is delivered too.
      const waiting = delivery.idle();
      if (waiting !== undefined) await waiting;
    }
    return delivery.result();
  }

  #compile(expression: Expression, path: string): Evaluate<NodeSet> {
    const compiler = new Compiler(this.#context.extensions);
    const compiled = compiler.compile(expression);
    if (compiler.variables.size > 0) {
      refusePath(path, "has a variable, which a subscription cannot be given");
    }
    const givesNodes = compiled.type === "nodes" || compiled.type === "any";
    if (!givesNodes || !mayGiveElements(expression)) refusePath(path, "cannot give elements");
    return compiled.nodes;
  }

  #checkFitForStreams(): void {
    for (const { path } of this.#unfitForStreams) {
      refusePath(
        path,
        "needs more than a stream keeps: deliver the result of parseXmlStream instead",
      );
    }
  }
}

function refusePath(path: string, problem: string): never {
  refuseXPath(`The path ${printable(path)} ${problem}`, 0);
}
