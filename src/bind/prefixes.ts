import { TextMap } from "../base/text-map.js";
import { isNcName } from "../infoset/characters.js";
import {
  type Binding,
  internBinding,
  internName,
  type Name,
  type QName,
  XML_NAMESPACE,
} from "../infoset/names.js";
import { checkedBinding, pairsOf } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { Repetition } from "../store/repetition.js";
import type { Range } from "../store/store.js";
import { INSTANCE_NAMESPACE } from "../xs/instance.js";
import type { WritingContext } from "../xs/simple-type.js";
import { Is, type Part } from "./model.js";
import type { EncodeOptions } from "./types.js";

const NO_CHOICES: ReadonlyMap<string, string> = new Map();

let lastState = 0;

/** Chooses the prefixes of one document as its names are met. All are declared on the root. */
export class Prefixes implements WritingContext {
  /** What the root must declare, so far. */
  readonly bindings: Binding[] = [];
  /** What the root declared last time, as it mostly will again. These need no checking. */
  readonly guess: readonly Binding[];
  readonly repetition: Repetition = new Repetition();
  /** A name with no namespace was needed in a value, where a default namespace was in force. */
  hasClash: boolean = false;
  /** Changes whenever a name may be spelled differently, so that parts can remember theirs. */
  private state: number = ++lastState;
  /** The default namespace where the writer stands. */
  private defaultUri: string = "";
  private readonly uris: TextMap<string> = new TextMap<string>().set("xml", XML_NAMESPACE);
  private readonly prefixes: TextMap<string> = new TextMap<string>().set(XML_NAMESPACE, "xml");
  /** The caller's choices: the URI for each prefix, and a prefix for each URI. */
  private reserved: ReadonlyMap<string, string> = NO_CHOICES;
  private chosen: ReadonlyMap<string, string> = NO_CHOICES;
  private invented: number = 0;
  /** The prefixes among the first so many of `bindings`. */
  private scope: Scope | undefined = undefined;
  private scopedCount: number = 0;

  constructor(
    root: QName,
    { namespaces, declareAll }: EncodeOptions,
    mayHaveDefault: boolean,
    guess: readonly Binding[],
  ) {
    this.guess = guess;
    if (namespaces !== undefined) this.choose([...pairsOf(namespaces)], declareAll === true);
    const isRootBare = root.prefix === "" && !this.chosen.has(root.namespaceURI);
    const uri = this.reserved.get("") ?? (isRootBare ? root.namespaceURI : "");
    if (uri === "" || root.namespaceURI === "" || !mayHaveDefault) return;
    this.defaultUri = uri;
    this.bindings.push(this.guessed("", uri) ?? internBinding("", uri));
  }

  get defaultNamespace(): string {
    return this.defaultUri;
  }

  set defaultNamespace(uri: string) {
    this.defaultUri = uri;
    this.state = ++lastState;
  }

  nameOf(part: Part): Name {
    if (part.writtenIn !== this.state) {
      const { namespaceURI, prefix, localName } = part.name;
      const isBare = namespaceURI === (part.is === Is.Element ? this.defaultUri : "");
      const chosen = isBare ? "" : this.declared(namespaceURI, prefix);
      if (part.written?.qname.prefix !== chosen) {
        part.written = internName(chosen, namespaceURI, localName);
      }
      part.writtenIn = this.state;
    }
    return part.written as Name;
  }

  attributeName(uri: string, localName: string): Name {
    const preferred = uri === INSTANCE_NAMESPACE ? "xsi" : "";
    return internName(uri === "" ? "" : this.declared(uri, preferred), uri, localName);
  }

  prefixFor(uri: string, preferred: string): string {
    if (uri === "") this.hasClash ||= this.defaultUri !== "";
    if (uri === "" || (uri === this.defaultUri && preferred === "")) return "";
    if (this.uris.get(preferred) === uri) return preferred;
    // A value keeps its own prefix if it can, so that it reads back the same.
    if (!this.chosen.has(uri) && this.isFree(preferred, uri)) return this.bind(preferred, uri);
    return this.declared(uri, "");
  }

  /** What an element must declare here to mean what it meant where it was. */
  lackedBy(element: Range): readonly Binding[] {
    return this.repetition.allow(this.missingFrom(element.scope), element, (missing) => {
      for (const { qname } of missing) {
        const { prefix, namespaceURI } = qname;
        if (this.isFree(prefix, namespaceURI)) this.bind(prefix, namespaceURI);
      }
      return this.missingFrom(element.scope);
    });
  }

  private missingFrom(scope: Scope | undefined): readonly Binding[] {
    const added = this.bindings.slice(this.scopedCount).filter(({ qname }) => qname.prefix !== "");
    this.scope = Scope.extend(this.scope, added);
    this.scopedCount = this.bindings.length;
    const missing = Scope.lacking(scope, this.scope).filter(
      ({ qname }) => qname.prefix !== "" || qname.namespaceURI !== this.defaultUri,
    );
    const gainsDefault = this.defaultUri !== "" && Scope.lookup(scope, "") === "";
    return gainsDefault ? [...missing, internBinding("", "")] : missing;
  }

  private choose(pairs: (readonly [string, string])[], declaresAll: boolean): void {
    for (const [prefix, uri] of pairs) checkedBinding(prefix, uri, false);
    const prefixed = pairs.filter(([prefix]) => prefix !== "");
    this.reserved = new Map(pairs);
    this.chosen = new Map(prefixed.map(([prefix, uri]) => [uri, prefix]));
    if (!declaresAll) return;
    for (const [prefix, uri] of prefixed) if (this.isFree(prefix, uri)) this.bind(prefix, uri);
  }

  private declared(uri: string, preferred: string): string {
    const known = this.prefixes.get(uri);
    if (known !== undefined) return known;
    let prefix = this.chosen.get(uri) ?? preferred;
    while (!this.isFree(prefix, uri)) prefix = `ns${++this.invented}`;
    return this.bind(prefix, uri);
  }

  private isFree(prefix: string, uri: string): boolean {
    const isTaken = this.uris.has(prefix) || (this.reserved.get(prefix) ?? uri) !== uri;
    return (
      !isTaken &&
      prefix !== "" &&
      (this.guessed(prefix, uri) !== undefined || (prefix !== "xmlns" && isNcName(prefix)))
    );
  }

  private guessed(prefix: string, uri: string): Binding | undefined {
    const next = this.guess.at(this.bindings.length);
    return next?.hasParts(prefix, uri, "") === true ? next : undefined;
  }

  private bind(prefix: string, uri: string): string {
    this.bindings.push(this.guessed(prefix, uri) ?? checkedBinding(prefix, uri, false));
    this.uris.set(prefix, uri);
    if (!this.prefixes.has(uri)) this.prefixes.set(uri, prefix);
    return prefix;
  }
}
