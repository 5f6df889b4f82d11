import { Bytes } from "../../base/bytes.js";
import { Declared, Most, Step } from "../../kernel/memory-map.js";
import { Attribute } from "../../store/layout.js";
import { type AttributeDeclaration, growthOf } from "../dtd/dtd.js";
import type { DocumentState } from "./document-state.js";
import type { TagReader } from "./tags.js";

/** Tells the kernel, as `Step`s, of the namespaces, open elements and attribute declarations. */
export class KernelContext {
  private readonly tags: TagReader;
  private readonly document: DocumentState;
  private bytes: Bytes | undefined = undefined;
  /** What `bytes` were written for. */
  private namespaceState: number = 0;
  private depth: number = 0;
  private attributeLists: DocumentState["attributeLists"] = undefined;
  private hasGuests: boolean = false;

  constructor(tags: TagReader, document: DocumentState) {
    this.tags = tags;
    this.document = document;
  }

  /** Whether the last steps, which entered no element, still describe the scanner's place. */
  get isCurrent(): boolean {
    const { namespaces, depth } = this.tags;
    const isSamePlace = this.namespaceState === namespaces.state && this.depth === depth;
    return isSamePlace && !this.hasGuests && this.attributeLists === this.document.attributeLists;
  }

  /** Undefined if there is too much to tell. The run may end the innermost `guestCount` elements. */
  steps(guestCount: number): Bytes | undefined {
    const { tags, document } = this;
    const { namespaces, depth } = tags;
    const { bindings } = namespaces;
    if (bindings.length > Most.Bindings / 2 || document.declaredAttributes > Most.Declarations) {
      return undefined;
    }
    if (bindings.length === 0 && guestCount === 0 && document.attributeLists === undefined) {
      this.note(false);
      this.bytes = undefined;
      return NO_STEPS;
    }
    if (guestCount === 0 && this.isCurrent && this.bytes !== undefined) return this.bytes;
    const bytes = (this.bytes ??= new Bytes());
    bytes.length = 0;
    let next = 0;
    for (let level = depth - guestCount; level <= depth; level++) {
      const end = level === depth ? bindings.length : tags.bindingsAround(level);
      for (; next < end; next++) {
        const { prefix, namespaceURI } = bindings[next].qname;
        if (namespaceURI.length > Most.UriLength) return (this.bytes = undefined);
        writeStep(bytes, Step.Bind, prefix, namespaceURI);
      }
      if (level === depth - guestCount) writeStep(bytes, Step.Floor);
      else writeStep(bytes, Step.Enter, tags.nameAt(level - 1));
    }
    for (const [element, { byName }] of document.attributeLists ?? []) {
      for (const declaration of [...byName.values()].reverse()) {
        declare(bytes, element, declaration);
      }
    }
    bytes.push(Step.Done);
    this.note(guestCount > 0);
    return bytes;
  }

  private note(hasGuests: boolean): void {
    this.namespaceState = this.tags.namespaces.state;
    this.depth = this.tags.depth;
    this.attributeLists = this.document.attributeLists;
    this.hasGuests = hasGuests;
  }
}

const NO_STEPS = /* @__PURE__ */ Bytes.of(String.fromCharCode(Step.Done));

function writeStep(bytes: Bytes, step: Step, ...strings: string[]): void {
  bytes.push(step);
  writeStrings(bytes, strings);
}

/** A string too long for the context is cut, and the context is then too long as well. */
function writeStrings(bytes: Bytes, strings: readonly string[]): void {
  for (const text of strings) {
    bytes.appendString(text.slice(0, Most.Context));
    bytes.push(0);
  }
}

function declare(bytes: Bytes, element: string, declaration: AttributeDeclaration): void {
  const { spelling, type, isTokenized, defaultValue } = declaration;
  bytes.push(Step.Declare);
  const defaulted = defaultValue === undefined ? 0 : Attribute.Defaulted;
  bytes.push(type | defaulted | (isTokenized ? Declared.Tokenized : 0));
  bytes.pushUint32(growthOf(declaration), true);
  writeStrings(bytes, [element, spelling.text, defaultValue ?? ""]);
}
