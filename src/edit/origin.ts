import type { Range } from "../store/store.js";
import type { ElementNode, XmlNode } from "./nodes.js";

/** Where a node came from. While the node is intact, its range can be copied in its place. */
export interface NodeOrigin extends Range {
  node: XmlNode | undefined;
  /** An element's children, once they have been read. */
  children: XmlNode[] | undefined;
  /** Whether it may leave the edit, and so must say in plain data what it inherits. */
  readonly isGraft: boolean;
}

/**
 * Makes `new` return an object that exists already, so that a subclass can give it a private field.
 */
const Adopt = function (target: object): object {
  return target;
} as unknown as new (target: object) => object;

/**
 * A private field is unseen by immer and `structuredClone`, and costs less than a `WeakMap` entry.
 */
class Traced extends Adopt {
  readonly #origin: NodeOrigin;

  constructor(target: object, origin: NodeOrigin) {
    super(target);
    this.#origin = origin;
  }

  static originOf(value: unknown): NodeOrigin | undefined {
    return typeof value === "object" && value !== null && #origin in value
      ? value.#origin
      : undefined;
  }
}

/** Freezes `target`, having noted where it came from. immer does not look inside what is frozen. */
export function trace<T extends object>(target: T, origin: NodeOrigin): T {
  new Traced(target, origin);
  return Object.freeze(target);
}

/** The origin of a node that is as it was read. */
export function intactOrigin(node: unknown): NodeOrigin | undefined {
  return Traced.originOf(node);
}

/**
 * The origin of an element that may have been changed: immer's copy keeps the lists it left alone.
 */
export function elementOrigin(element: ElementNode): NodeOrigin | undefined {
  const origin = Traced.originOf(element.namespaces) ?? Traced.originOf(element.attributes);
  if (origin !== undefined) return origin;
  // Children alone are often handed to a new wrapper, so the name must agree too.
  const ofChildren = Traced.originOf(element.children);
  return (ofChildren?.node as ElementNode | undefined)?.name === element.name
    ? ofChildren
    : undefined;
}
