import { bufferOf, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { addTo } from "../base/maps.js";
import { detach } from "../store/copy.js";
import { wordsIn } from "../store/footprint.js";
import type { Range } from "../store/store.js";
import { elementMark } from "../xpath/query.js";
import type { Evaluate, Focus, NodeSet } from "../xpath/values.js";
import type { Delivery, Subscription } from "./delivery.js";
import type { Listener } from "./matcher.js";

/** What a route leads to. */
export interface Destination {
  readonly subscription: Subscription;
  /** When it was subscribed. */
  readonly serial: number;
  /** The steps that XPath takes from each element that is found, if there are any. */
  readonly rest: Evaluate<NodeSet> | undefined;
  /** Whether the subscriber's elements may be found twice, or out of order. */
  readonly needsSorting: boolean;
}

/** On a stream, marks share their batch only if together they are at least this part of it. */
const LEAST_SHARE = 1 / 4;
/** A batch that takes more memory than this has a long value, which a mark must not keep for nothing. */
const LARGEST_SHARED = 1 << 20;

/** Gathers what one walk finds. No subscriber is called until it is over, since one may change the trie. */
export class Matches implements Listener<Destination> {
  private readonly delivery: Delivery;
  private readonly serial: number;
  private subscriptions: Subscription[] = [];
  private elements: Range[] = [];
  private unsorted: Map<Subscription, Range[]> | undefined = undefined;

  constructor(delivery: Delivery, serial: number) {
    this.delivery = delivery;
    this.serial = serial;
  }

  wants({ subscription, serial }: Destination): boolean {
    return serial <= this.serial && this.delivery.isOpenTo(subscription);
  }

  found(destination: Destination, element: Range, focus: () => Focus): void {
    const { subscription, rest, needsSorting } = destination;
    if (!needsSorting) this.add(subscription, element);
    else if (rest === undefined) {
      addTo((this.unsorted ??= new Map<Subscription, Range[]>()), subscription, element);
    } else {
      for (const each of this.selected(destination, rest, focus())) {
        addTo((this.unsorted ??= new Map<Subscription, Range[]>()), subscription, each);
      }
    }
  }

  /** Adds all that a path gives which the trie has no part in. */
  evaluate(destination: Destination, focus: Focus): void {
    const { subscription, rest } = destination;
    for (const each of rest ? this.selected(destination, rest, focus) : []) {
      this.add(subscription, each);
    }
  }

  failed(destination: Destination, error: unknown): void {
    if (this.wants(destination)) this.delivery.fail(destination.subscription, error);
  }

  /** Offers all that has been found. `batch` is given on a stream. */
  offerAll(batch: Range | undefined): void {
    this.addSorted();
    const { subscriptions, elements, delivery } = this;
    if (elements.length === 0) return;
    this.subscriptions = [];
    this.elements = [];
    const copied =
      batch !== undefined && !repaySharing(elements, batch) ? batch.store.fragments : undefined;
    let mark!: XmlBuffer;
    for (let at = 0; at < elements.length; at++) {
      const element = elements[at];
      if (at === 0 || element !== elements[at - 1]) {
        mark = bufferOf(element.store.fragments === copied ? detach(element) : element);
      }
      delivery.offer(subscriptions[at], mark);
    }
  }

  private add(subscription: Subscription, element: Range): void {
    this.subscriptions.push(subscription);
    this.elements.push(element);
  }

  private selected(destination: Destination, select: Evaluate<NodeSet>, focus: Focus): Range[] {
    try {
      return select(focus).flatMap(({ tree, nodes }) =>
        nodes.map((node) => rangeOf(elementMark(tree, node))),
      );
    } catch (error) {
      this.failed(destination, error);
      return [];
    }
  }

  private addSorted(): void {
    for (const [subscription, found] of this.unsorted ?? []) {
      // An element that was gathered from several batches has a store of its own, and comes first.
      const first = found[0].store.fragments;
      const rank = ({ store }: Range): number => Number(store.fragments !== first);
      const compare = (a: Range, b: Range): number => rank(a) - rank(b) || a.start - b.start;
      for (const [at, element] of found.sort(compare).entries()) {
        if (at === 0 || compare(found[at - 1], element) !== 0) this.add(subscription, element);
      }
    }
    this.unsorted = undefined;
  }
}

function repaySharing(elements: readonly Range[], batch: Range): boolean {
  const { fragments } = batch.store;
  let words = 0;
  for (let at = 0; at < elements.length; at++) {
    const element = elements[at];
    if (element.store.fragments === fragments && (at === 0 || element !== elements[at - 1])) {
      words += wordsIn(element);
    }
  }
  const isLarge = fragments.some(({ byteSize }) => byteSize > LARGEST_SHARED);
  return words >= wordsIn(batch) * (isLarge ? 1 : LEAST_SHARE);
}
