import { TextMap } from "../../base/text-map.js";
import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import type { Origin } from "../../store/store.js";
import { type AttributeList, Dtd } from "../dtd/dtd.js";
import type { DocumentValidator } from "../dtd/validation.js";
import type { ParseSettings } from "./options.js";
import type { XmlInput } from "./xml-input.js";

/** What the parser has learnt of the document that it is in. */
export class DocumentState implements Origin {
  info: DocumentInfo = NO_DECLARATION;
  readonly systemId: string | undefined;
  hasRoot: boolean = false;
  hasDoctype: boolean = false;
  /** Undefined unless the DTD declares an attribute. */
  attributeLists: TextMap<AttributeList> | undefined = undefined;
  /** How many attributes it declares. */
  declaredAttributes: number = 0;
  validator: DocumentValidator | undefined;
  /** Whether this document follows another on the same stream, and has no declaration so far. */
  mayStillDeclare: boolean = false;
  private readonly input: XmlInput;
  private readonly settings: ParseSettings;
  private declarations: Dtd | undefined = undefined;

  constructor(input: XmlInput, settings: ParseSettings) {
    this.input = input;
    this.systemId = input.systemId;
    this.settings = settings;
    this.validator = this.newValidator();
  }

  get isFragment(): boolean {
    return this.settings.isFragment;
  }

  /** Empty if the document has no DOCTYPE. */
  get dtd(): Dtd {
    const { input, info, systemId, settings, validator } = this;
    return (this.declarations ??= new Dtd({
      xml11: input.xml11,
      standalone: info.standalone === true,
      systemId,
      limits: input.limits,
      resolveEntity: settings.resolveEntity ?? validator?.resolveEntity,
      namedText: settings.namedText,
      offered: validator?.offered,
      listener: validator?.listener,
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
    this.declaredAttributes = 0;
    this.validator = this.newValidator();
    this.mayStillDeclare = true;
  }

  private newValidator(): DocumentValidator | undefined {
    const { input, settings } = this;
    return settings.dtd?.({
      place: () => input.placeAt(input.tokenStart, input.tokenStart + 1),
      isStandalone: () => this.info.standalone === true,
      dtd: () => this.declarations,
      isFragment: settings.isFragment,
    });
  }
}
