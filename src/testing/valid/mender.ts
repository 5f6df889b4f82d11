/** Makes a grown tree keep the rules that span it: those of keys (§3.11.4), and of IDs. */
import { addTo } from "../../base/maps.js";
import { itemsIn } from "../../base/strings.js";
import { isSameName } from "../../infoset/names.js";
import { type Identity, type Path, stepTakes } from "../../xsd/model/components.js";
import type { Dice } from "../dice.js";
import type { Grower } from "./grower.js";
import type { Prefixes } from "./prefixes.js";
import { type Node, nodesIn, type Value, valuesOf, without } from "./tree.js";

/** How often a value or an element is rolled again, before it is left out. */
const TRIES = 20;
/** What an element that is grown again may hold, so that it has its fields. */
const SPARE_FOR_FIELDS = 8;

function elementsAlong(from: Node, { isDeep, steps }: Path): Node[] {
  const start = isDeep ? [...nodesIn(from)] : [from];
  return steps.reduce(
    (nodes, step) =>
      nodes.flatMap(({ children }) => children.filter(({ name }) => stepTakes(step, name))),
    start,
  );
}

function targetsOf(scope: Node, { selector }: Identity): Node[] {
  return [...new Set(selector.flatMap((path) => elementsAlong(scope, path)))];
}

export class Mender {
  private readonly root: Node;
  private readonly dice: Dice;
  private readonly grower: Grower;
  private readonly prefixes: Prefixes;
  private readonly height: number;
  private readonly parents: Map<Node, Node> = new Map();
  /** The values of references and of their keys, which must not change again. */
  private readonly tied: Set<Value> = new Set();

  constructor(root: Node, height: number, dice: Dice, grower: Grower, prefixes: Prefixes) {
    this.root = root;
    this.height = height;
    this.dice = dice;
    this.grower = grower;
    this.prefixes = prefixes;
  }

  /** One repair can undo another, so a tree that it does not give up on may still be invalid. */
  mend(): boolean {
    this.adopt(this.root);
    for (const wantsReferences of [false, true]) {
      for (const scope of [...nodesIn(this.root)].reverse()) {
        for (const identity of scope.rule.identities) {
          if ((identity.refer !== undefined) !== wantsReferences) continue;
          const { refer } = identity;
          const isMended = refer
            ? this.makeRefer(scope, identity, refer)
            : this.makeDistinct(scope, identity);
          if (!isMended) return false;
        }
      }
      if (!wantsReferences) this.mendIds();
    }
    return true;
  }

  private adopt(top: Node): void {
    for (const node of nodesIn(top)) {
      for (const child of node.children) this.parents.set(child, node);
    }
  }

  /** A target's value for each field: undefined if it has none, and null if it has more or other than one value. */
  private fieldsOf(target: Node, { is, fields }: Identity): (Value | undefined | null)[] {
    return fields.map((paths) => {
      const found = new Set<Value | null>();
      for (const path of paths) {
        for (const node of elementsAlong(target, path)) {
          const { attribute } = path;
          const { value, rule, form } = node;
          if (attribute === undefined) {
            found.add(
              value.texts === undefined || (is === "key" && rule.isNillable) ? null : value,
            );
          } else {
            // A default counts as a value, and one that is spelled out can be mended.
            for (const { name, texts, hasDefault } of form.attributes) {
              const isNeeded =
                (hasDefault || (is === "key" && paths.length === 1 && found.size === 0)) &&
                stepTakes(attribute, name);
              if (!isNeeded || node.attributes.some((each) => stepTakes(attribute, each.name))) {
                continue;
              }
              node.attributes.push({ name, texts, text: texts.roll(this.dice) });
            }
            for (const each of node.attributes) {
              if (stepTakes(attribute, each.name)) found.add(each);
            }
          }
        }
      }
      return found.size > 1 ? null : [...found].at(0);
    });
  }

  private makeDistinct(scope: Node, identity: Identity): boolean {
    const seen = new Set<string>();
    for (const target of targetsOf(scope, identity)) {
      for (let count = 0; ; count++) {
        const values = this.fieldsOf(target, identity);
        const isWhole = values.every(Boolean);
        const isSettled = isWhole
          ? seen.size < seen.add(keyOf(values as Value[])).size
          : identity.is !== "key" && !values.includes(null);
        if (isSettled || (count >= TRIES && this.remove(target, scope))) break;
        if (count >= TRIES * Math.min(seen.size + 2, TRIES * TRIES)) return false;
        if (!isWhole) this.regrow(target);
        else for (const value of values as Value[]) this.reroll(value, seen.size + count);
      }
    }
    return true;
  }

  private makeRefer(scope: Node, keyref: Identity, key: Identity): boolean {
    const { dice, tied } = this;
    const tuples = this.tuplesIn(scope, key);
    for (const target of targetsOf(scope, keyref)) {
      const values = this.fieldsOf(target, keyref);
      if (values.includes(undefined) && !values.includes(null)) continue;
      const ours = values.every(Boolean) ? (values as Value[]) : undefined;
      // A key changes only where the reference cannot: it has a narrower type, or serves another key too.
      const candidates = dice.times(Math.min(tuples.length, 1) * TRIES, () => dice.pick(tuples));
      const fits = (mayChangeKey: boolean) => (theirs: Value[]) =>
        ours?.every(
          (value, at) =>
            this.canTake(value, theirs[at]) || (mayChangeKey && this.canTake(theirs[at], value)),
        );
      const theirs =
        candidates.find(fits(false)) ?? tuples.find(fits(false)) ?? candidates.find(fits(true));
      if (ours === undefined || theirs === undefined) {
        const isRemoved =
          values.some((value) => value && this.removeAttribute(target, value)) ||
          this.remove(target, scope);
        if (isRemoved) continue;
        return false;
      }
      for (const [at, value] of ours.entries()) {
        if (this.canTake(value, theirs[at])) value.text = theirs[at].text;
        else theirs[at].text = value.text;
        tied.add(value).add(theirs[at]);
      }
    }
    return true;
  }

  /** §3.11.5: the keys of a scope, or else those that only one scope inside it has. */
  private tuplesIn(scope: Node, key: Identity): Value[][] {
    const isHome = ({ rule }: Node): boolean => rule.identities.includes(key);
    const byKey = new Map<string, Value[][]>();
    for (const home of isHome(scope) ? [scope] : [...nodesIn(scope)].filter(isHome)) {
      const tuples = targetsOf(home, key).map((target) => this.fieldsOf(target, key));
      for (const tuple of tuples.filter((each) => each.every(Boolean)) as Value[][]) {
        addTo(byKey, keyOf(tuple), tuple);
      }
    }
    return [...byKey.values()].filter(({ length }) => length === 1).flat();
  }

  private canTake(value: Value, { text, texts }: Value): boolean {
    const mayChange = value.text === text || !this.tied.has(value);
    return (
      mayChange &&
      value.texts?.takes(text) === true &&
      value.texts.keyOf(text) === texts?.keyOf(text)
    );
  }

  private mendIds(): void {
    const { dice, prefixes } = this;
    const ids = new Set<string>();
    const namesIn = ({ text, texts }: Value, wanted: string): string[] => {
      const names: string[] = [];
      if (texts?.type.hasNames === true) {
        texts.type.forEachName(
          text,
          prefixes,
          (naming, name) => naming === wanted && names.push(name),
        );
      }
      return names;
    };
    const nodes = [...nodesIn(this.root)];
    if (nodes.flatMap(valuesOf).some((value) => namesIn(value, "IDREF").length > 0)) {
      nodes.forEach((node) => this.giveId(node));
    }
    for (const node of nodes) {
      for (const value of valuesOf(node)) {
        const isNew = (): boolean =>
          namesIn(value, "ID").every((name, at, own) => !ids.has(name) && own.indexOf(name) === at);
        for (let count = 0; count < TRIES && !isNew(); count++) {
          this.reroll(value, ids.size + count);
        }
        if (isNew()) for (const name of namesIn(value, "ID")) ids.add(name);
        else if (!this.removeAttribute(node, value)) this.remove(node, this.root);
      }
    }
    const known = [...ids];
    for (const node of nodes) {
      for (const value of valuesOf(node)) {
        const references = namesIn(value, "IDREF");
        if (references.length === 0) continue;
        const candidates = dice.times(known.length === 0 ? 0 : TRIES, () =>
          [...itemsIn(value.text)]
            .map((item) => (references.includes(item) ? dice.pick(known) : item))
            .join(" "),
        );
        const text = candidates.find((each) => value.texts?.takes(each));
        if (text !== undefined) value.text = text;
        else if (!this.defineIds(references, nodes) && !this.removeAttribute(node, value)) {
          this.remove(node, this.root);
        }
      }
    }
  }

  /** For references that can only have certain values: gives these to IDs that can take them. */
  private defineIds(names: readonly string[], nodes: readonly Node[]): boolean {
    const ids = nodes.flatMap(valuesOf).filter(({ texts }) => texts?.type.naming === "ID");
    const free = ids.filter(({ text }) => !names.includes(text));
    return [...new Set(names)].every((name) => {
      if (ids.some(({ text }) => text === name)) return true;
      const at = free.findIndex(({ texts }) => texts?.takes(name));
      if (at >= 0) free.splice(at, 1)[0].text = name;
      return at >= 0;
    });
  }

  private giveId({ form, attributes }: Node): void {
    const rule = form.attributes.find(
      ({ texts }) => texts.type.naming === "ID" && texts.simplest !== undefined,
    );
    if (rule === undefined || attributes.some(({ name }) => isSameName(name, rule.name))) return;
    attributes.push({ name: rule.name, texts: rule.texts, text: rule.texts.roll(this.dice) });
  }

  /** Counting soon finds a new value where there are many to tell apart. */
  private reroll(value: Value, count: number): void {
    const { texts } = value;
    if (texts === undefined) return;
    const counted = [String(count), `a${count}`].find((text) => texts.takes(text));
    value.text = counted !== undefined && this.dice.oneIn(2) ? counted : texts.roll(this.dice);
  }

  private regrow(node: Node): void {
    let depth = 0;
    for (let above = this.parents.get(node); above !== undefined; above = this.parents.get(above)) {
      depth++;
    }
    const { before, optional } = node;
    Object.assign(
      node,
      this.grower.tree(node.rule, this.dice.between(0, SPARE_FOR_FIELDS), this.height - depth),
      { before, optional },
    );
    this.adopt(node);
  }

  private removeAttribute(top: Node, value: Value): boolean {
    for (const node of nodesIn(top)) {
      const attribute = node.attributes.find((each) => each === value);
      if (attribute === undefined) continue;
      const isOptional = node.form.attributes.some(
        ({ name, isRequired, hasDefault }) =>
          isSameName(name, attribute.name) && !isRequired && !hasDefault,
      );
      if (isOptional) node.attributes = node.attributes.filter((each) => each !== attribute);
      return isOptional;
    }
    return false;
  }

  /** Leaves out the nearest occurrence around a node that can be, below `top`. */
  private remove(node: Node, top: Node): boolean {
    for (
      let child = node, parent = this.parents.get(node);
      parent !== undefined && child !== top;
      child = parent, parent = this.parents.get(child)
    ) {
      const occurrence = child.optional.at(-1);
      if (occurrence === undefined) continue;
      parent.children = without(parent.children, occurrence);
      return true;
    }
    return false;
  }
}

function keyOf(values: readonly Value[]): string {
  return JSON.stringify(values.map(({ text, texts }) => texts?.keyOf(text)));
}
