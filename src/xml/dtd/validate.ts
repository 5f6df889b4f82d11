import { isBytes } from "../../base/bytes.js";
import { isUnplaced, type Place, XmlError } from "../../base/errors.js";
import { DEFAULT_LIMITS } from "../../base/limits.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { doctypeBody } from "../../infoset/doctype-markup.js";
import { type Doctype, isXml11 } from "../../infoset/items.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isStart } from "../../store/records.js";
import { showRecords } from "./check-buffer.js";
import { readDoctype, readSubset } from "./doctype.js";
import { DtdText, placeInText } from "./dtd-text.js";
import { externalText, standaloneDtd } from "./dtd.js";
import type { EntityResolver } from "./resolver.js";
import { type Report, Rules } from "./rules.js";
import { START, type ValidatedSource, type Validation } from "./validation.js";
import { type CompiledDtd, Validator } from "./validator.js";

/** Settings for `dtd`. */
export interface DtdOptions {
  /**
   * A DTD to use in place of the document's own: declarations, as in an external subset. It is
   * compiled here, once. Its entities serve the document; its defaults are not added to it.
   */
  readonly text?: string | Uint8Array | undefined;
  /** Names `text` in errors, and is the base of the identifiers in it. It is never opened. */
  readonly systemId?: string | undefined;
  /** Supplies what `text` refers to, and the external subset of a buffer that `check` is given. */
  readonly resolveEntity?: EntityResolver | undefined;
  /** Takes every violation. Without it, the first is thrown. */
  readonly onInvalid?: ((violation: XmlError) => void) | undefined;
}

/**
 * A value for the `validate` option, good for any number of documents. A violation is an `XmlError`
 * of code `not-valid`. An external subset or entity that is not supplied always throws one.
 */
export function dtd(options: DtdOptions = {}): Validation {
  const { text, systemId, resolveEntity, onInvalid = throwIt } = options;
  const reporter =
    (here: () => Place): Report =>
    (reason, place = here()) =>
      onInvalid(new XmlError("not-valid", reason, place));
  const given =
    text === undefined ? undefined : compileDtd(text, { systemId, resolveEntity }, reporter);
  const start = (source: ValidatedSource): Validator =>
    new Validator(
      source,
      reporter(() => source.place()),
      given,
    );

  function check(buffer: XmlBuffer): void {
    const range = rangeOf(buffer);
    const { store } = range;
    const cursor = Cursor.over(range);
    const validator = start({
      place: () => ({ ...cursor.location, systemId: store.systemId }),
      isStandalone: () => false,
      isFragment: range.kind !== "document",
    });
    const { listener } = validator;
    const readOwnDtd = (doctype: Doctype): void => {
      if (listener === undefined) return;
      const markup = `<!DOCTYPE${doctypeBody(doctype, doctype.internalSubset)}>`;
      const context = {
        ...PLAIN,
        xml11: isXml11(store.info),
        systemId: store.systemId,
        resolveEntity,
        listener,
      };
      readDoctype(new DtdText(markup, DEFAULT_LIMITS), standaloneDtd(context, markup.length));
      validator.doctype(doctype.name);
    };
    // A mark is checked against the DOCTYPE of the document that it is in.
    const prolog = new Cursor(store, 0, range.start);
    while (prolog.advance() && !isStart(prolog.op))
      if (prolog.op === Op.Doctype) readOwnDtd(prolog.doctype);
    showRecords(cursor, validator, readOwnDtd);
  }

  return Object.freeze({ check, [START]: start });
}

const PLAIN = { xml11: false, standalone: false, limits: DEFAULT_LIMITS } as const;

function throwIt(violation: XmlError): never {
  throw violation;
}

function compileDtd(
  content: string | Uint8Array,
  { systemId, resolveEntity }: DtdOptions,
  reporter: (here: () => Place) => Report,
): CompiledDtd {
  if (typeof content !== "string" && !isBytes(content))
    throw new TypeError("text must be a string or a Uint8Array");
  const text = new DtdText("", DEFAULT_LIMITS);
  const lines = { line: 1, column: 1 };
  let counted = 0;
  const here = (): Place => placeInText(lines, text.text, counted, (counted = text.at), systemId);
  const rules = new Rules(reporter(here), here);
  const declarations = standaloneDtd(
    { ...PLAIN, systemId, resolveEntity, listener: rules },
    content.length,
  );
  try {
    text.text = externalText(content, false, true);
    readSubset(text, declarations);
  } catch (error) {
    throw isUnplaced(error) ? new XmlError(error.code, error.reason, here()) : error;
  }
  rules.finish();
  return { rules, entities: declarations.entities };
}
