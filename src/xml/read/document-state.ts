import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import type { Origin } from "../../store/store-writer.js";
import { type AttributeList, Dtd } from "../dtd/dtd.js";
import type { EntityResolver } from "../dtd/resolver.js";
import type { XmlInput } from "./xml-input.js";

/** What the parser has learnt of the document that it is in. */
export class DocumentState implements Origin {
  info: DocumentInfo = NO_DECLARATION;
  readonly systemId: string | undefined;
  hasRoot: boolean = false;
  hasDoctype: boolean = false;
  /** Undefined unless the DTD declares an attribute. */
  attributeLists: Map<string, AttributeList> | undefined = undefined;
  /** Whether this document follows another on the same stream, and has no declaration so far. */
  mayStillDeclare: boolean = false;
  private readonly input: XmlInput;
  private readonly resolveEntity: EntityResolver | undefined;
  private declarations: Dtd | undefined = undefined;

  constructor(input: XmlInput, resolveEntity: EntityResolver | undefined) {
    this.input = input;
    this.systemId = input.systemId;
    this.resolveEntity = resolveEntity;
  }

  /** Empty if the document has no DOCTYPE. */
  get dtd(): Dtd {
    const { input, info, systemId, resolveEntity } = this;
    return (this.declarations ??= new Dtd({
      xml11: input.xml11,
      standalone: info.standalone === true,
      systemId,
      limits: input.limits,
      resolveEntity,
      grow: (bytes) => {
        input.grow(bytes);
      },
    }));
  }

  declare(info: DocumentInfo): void {
    this.info = info;
    this.input.setVersion(isXml11(info));
    this.mayStillDeclare = false;
  }

  /** Prepares for the next document on the same stream. */
  startNext(): void {
    this.declare(NO_DECLARATION);
    this.hasRoot = this.hasDoctype = false;
    this.attributeLists = this.declarations = undefined;
    this.mayStillDeclare = true;
  }
}
