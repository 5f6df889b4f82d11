/** §3.11.4: keys, references to them, and values that must be unique. */
import { quote, refuse } from "../../base/errors.js";
import { remembered } from "../../base/maps.js";
import { TextMap, TextSet } from "../../base/text-map.js";
import type { ExpandedName } from "../../infoset/names.js";
import type { PathStep } from "../../store/paths.js";
import { type Identity, type Path, stepTakes } from "../model/components.js";

/** An element, or one of its attributes. There is no element at the top of a forest. */
export interface Spot {
  readonly element: PathStep | undefined;
  readonly attribute: string | undefined;
}

/** What a field has found. */
export interface FieldValue {
  /** Undefined for a nil element. */
  readonly key: string | undefined;
  readonly text: string;
}

export interface IdentityHost {
  /** How many problems there have been. */
  readonly problemCount: number;
  /** Whether one of them may have hidden a key. */
  readonly mayLackKeys: boolean;
  /** Whether the open element is in one that is out of place, and perhaps a copy of another. */
  readonly isAstray: boolean;
  /** The open element. */
  here(): Spot;
  report(reason: string, spot: Spot): void;
  /** A text that may be kept for long. */
  lasting(text: string): string;
}

/** An element that has a constraint, while it is open. */
interface Scope {
  readonly depth: number;
  readonly serial: number;
  readonly keys: TextSet;
  /** For a keyref: the first use of each key that it has not seen defined. */
  readonly wanted: TextMap<{ readonly spot: Spot; readonly shown: string }>;
}

/** An element that a selector has found, while it is open. */
interface Target {
  readonly depth: number;
  /** In which it must be unique; the first is the innermost. */
  readonly scopes: readonly Scope[];
  readonly values: (FieldValue | undefined)[];
  readonly counts: number[];
  readonly problemsBefore: number;
  fault: string | undefined;
}

/** All that is known of one constraint. */
class Ledger {
  readonly identity: Identity;
  readonly scopes: Scope[] = [];
  readonly targets: Target[] = [];
  /** How many scopes of keyrefs to it are open. */
  referrers: number = 0;
  /** While any is: for each key, the serial of the latest scope that has it. */
  readonly defined: TextMap<number> = new TextMap();

  constructor(identity: Identity) {
    this.identity = identity;
  }

  get label(): string {
    const { is, node } = this.identity;
    return `${is === "unique" ? "unique constraint" : is} ${quote(node.name.localName)}`;
  }
}

const MOST_NESTED_SCOPES = 100;

export class Identities {
  /** Those with a scope open. */
  readonly active: Ledger[] = [];
  private readonly host: IdentityHost;
  private readonly ledgers: Map<Identity, Ledger> = new Map();
  /** The names of the open elements, by depth, from the outermost scope on. */
  private readonly names: ExpandedName[] = [];
  /** The fields that wait for the value of an open element, innermost last. */
  private readonly waiting: { depth: number; target: Target; field: number; isKey: boolean }[] = [];
  private serial: number = 0;

  constructor(host: IdentityHost) {
    this.host = host;
  }

  /** Returns whether the element's value is wanted. */
  start(name: ExpandedName, depth: number, own: readonly Identity[]): boolean {
    const { waiting } = this;
    const before = waiting.length;
    this.names[depth] = name;
    this.serial++;
    for (const identity of own) this.openScope(identity, depth);
    for (const ledger of this.active) {
      this.select(ledger, depth);
      const isKey = ledger.identity.is === "key";
      this.forEachField(ledger, depth, undefined, (target, field) =>
        waiting.push({ depth, target, field, isKey }),
      );
    }
    return waiting.length > before;
  }

  /** `valueOf` gives undefined if the attribute has no type. */
  attribute(name: ExpandedName, depth: number, valueOf: () => FieldValue | undefined): void {
    for (const ledger of this.active) {
      this.forEachField(ledger, depth, name, (target, field) => (target.values[field] = valueOf()));
    }
  }

  /** `value` is undefined if the element has no simple type. */
  end(depth: number, value: FieldValue | undefined, isNillable: boolean): void {
    const { waiting, active } = this;
    while (waiting.at(-1)?.depth === depth) {
      const { target, field, isKey } = waiting.pop() as (typeof waiting)[number];
      target.values[field] = value;
      if (value === undefined) target.fault ??= "an element that has no simple type";
      else if (isKey && isNillable) target.fault ??= "an element that is nillable";
    }
    let endsScope = false;
    for (const ledger of active) {
      if (ledger.targets.at(-1)?.depth === depth) {
        this.enter(ledger, ledger.targets.pop() as Target);
      }
      endsScope ||= ledger.scopes.at(-1)?.depth === depth;
    }
    if (!endsScope) return;
    for (const ledger of active.splice(0)) {
      if (ledger.scopes.at(-1)?.depth === depth) this.closeScope(ledger);
      if (ledger.scopes.length > 0) active.push(ledger);
    }
  }

  private ledgerOf(identity: Identity): Ledger {
    return remembered(this.ledgers, identity, () => new Ledger(identity));
  }

  private openScope(identity: Identity, depth: number): void {
    const ledger = this.ledgerOf(identity);
    const scope: Scope = { depth, serial: this.serial, keys: new TextSet(), wanted: new TextMap() };
    if (ledger.scopes.push(scope) === 1) this.active.push(ledger);
    if (identity.refer !== undefined) this.ledgerOf(identity.refer).referrers++;
  }

  private closeScope(ledger: Ledger): void {
    const { serial, wanted } = ledger.scopes.pop() as Scope;
    if (ledger.identity.refer === undefined) return;
    const keys = this.ledgerOf(ledger.identity.refer);
    for (const [key, { spot, shown }] of this.host.mayLackKeys ? [] : wanted) {
      // §3.11.5: the keys of the scopes inside an element are its own too.
      if ((keys.defined.get(key) ?? 0) >= serial) continue;
      this.host.report(
        `Expected a value of the ${keys.label}, as the ${ledger.label} requires, but found ${shown}`,
        spot,
      );
    }
    if (--keys.referrers === 0) keys.defined.clear();
  }

  /** The depth from which a path leads to the open element, or -1. A deep one may start further out. */
  private anchorOf({ steps }: Path, depth: number, outermost: number): number {
    const anchor = depth - steps.length;
    if (anchor < outermost) return -1;
    for (let at = steps.length - 1; at >= 0; at--) {
      if (!stepTakes(steps[at], this.names[anchor + 1 + at])) return -1;
    }
    return anchor;
  }

  private select(
    { identity: { selector, fields, is }, scopes, targets }: Ledger,
    depth: number,
  ): void {
    let found: Set<Scope> | undefined;
    for (const path of selector) {
      const anchor = this.anchorOf(path, depth, scopes[0].depth);
      const inner = anchor < 0 ? -1 : scopes.findLastIndex((scope) => scope.depth <= anchor);
      if (inner < 0 || !(path.isDeep || scopes[inner].depth === anchor)) continue;
      (found ??= new Set()).add(scopes[inner]);
      if (!path.isDeep || is === "keyref") continue;
      // If every path is deep, what is unique in the outermost scope is unique in all.
      const outer = selector.every(({ isDeep }) => isDeep) ? 1 : inner;
      if (outer > MOST_NESTED_SCOPES) {
        refuse(
          "limit-exceeded",
          `A selector with both kinds of path is followed through ${MOST_NESTED_SCOPES} nested scopes`,
        );
      }
      for (const scope of scopes.slice(0, outer)) found.add(scope);
    }
    if (found === undefined) return;
    targets.push({
      depth,
      scopes: found.size === 1 ? [...found] : [...found].sort((a, b) => b.depth - a.depth),
      values: fields.map(() => undefined),
      counts: fields.map(() => 0),
      problemsBefore: this.host.problemCount,
      fault: undefined,
    });
  }

  /** Visits the fields that find the open element or, if it is given, its attribute. */
  private forEachField(
    { identity: { fields }, targets }: Ledger,
    depth: number,
    attribute: ExpandedName | undefined,
    visit: (target: Target, field: number) => unknown,
  ): void {
    for (let field = 0; field < fields.length && targets.length > 0; field++) {
      let found: Target[] | undefined;
      for (const path of fields[field]) {
        const isAlike =
          attribute === undefined
            ? path.attribute === undefined
            : path.attribute && stepTakes(path.attribute, attribute);
        const anchor = isAlike === true ? this.anchorOf(path, depth, targets[0].depth) : -1;
        for (let at = targets.length - 1; anchor >= 0 && at >= 0; at--) {
          const target = targets[at];
          if (target.depth > anchor) continue;
          // The targets around one that has found two have found them too.
          if ((!path.isDeep && target.depth < anchor) || target.counts[field] > 1) break;
          (found ??= []).push(target);
        }
      }
      for (const target of found?.length === 1 ? found : new Set(found)) {
        if (++target.counts[field] > 1) target.fault ??= "more than one";
        else visit(target, field);
      }
    }
  }

  private enter(ledger: Ledger, { scopes, values, fault, problemsBefore }: Target): void {
    const { host } = this;
    const { is, fields, node } = ledger.identity;
    const missing = values.findIndex((value) => value?.key === undefined);
    if (fault !== undefined || missing >= 0) {
      if (host.problemCount > problemsBefore || (fault === undefined && is !== "key")) return;
      const field =
        fault === undefined
          ? `the field ${quote(node.children[1 + missing].get("xpath") ?? "")}`
          : "each field";
      host.report(
        `Expected one simple value for ${field} of the ${ledger.label}, but found ${fault ?? "none"}`,
        host.here(),
      );
      return;
    }
    const keys = values.map((value) => value?.key as string);
    const key = host.lasting(fields.length === 1 ? keys[0] : JSON.stringify(keys));
    const shown = (): string => values.map((value) => quote(value?.text ?? "")).join(" with ");
    if (ledger.identity.refer !== undefined) {
      const { defined } = this.ledgerOf(ledger.identity.refer);
      const [{ serial, wanted }] = scopes;
      if ((defined.get(key) ?? 0) < serial && !wanted.has(key)) {
        wanted.set(key, { spot: host.here(), shown: shown() });
      }
      return;
    }
    if (ledger.referrers > 0) {
      ledger.defined.set(key, Math.max(scopes[0].serial, ledger.defined.get(key) ?? 0));
    }
    const isRepeated = scopes.filter(({ keys: known }) => !known.add(key)).length > 0;
    if (isRepeated && !host.isAstray) {
      host.report(
        `Expected a new value for the ${ledger.label}, but found ${shown()} again`,
        host.here(),
      );
    }
  }
}
