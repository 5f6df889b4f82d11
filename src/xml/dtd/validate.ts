import { isBytes } from "../../base/bytes.js";
import { isUnplaced, type Place, throwIt, XmlError } from "../../base/errors.js";
import { DEFAULT_LIMITS } from "../../base/limits.js";
import { keyChecker } from "../../base/options.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { doctypeBody } from "../../infoset/doctype-markup.js";
import { type Doctype, isXml11 } from "../../infoset/items.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isStart } from "../../store/records.js";
import { showRecords } from "./check-buffer.js";
import { readDoctype, readSubset } from "./doctype.js";
import { DtdText, placeInText } from "./dtd-text.js";
import { type Dtd, externalText, standaloneDtd } from "./dtd.js";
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

const checkKeys = /* @__PURE__ */ keyChecker("text systemId resolveEntity onInvalid", {
  text: "dtd source",
  onInvalid: "onError onViolation",
});

/**
 * A value for the `validate` option, good for any number of documents. A violation is an `XmlError`
 * of code `not-valid`. An external subset or entity that is not supplied always throws one.
 */
export function dtd(options: DtdOptions = {}): Validation {
  if (typeof options !== "object") throw new TypeError("dtd takes options: give a DTD as { text }");
  const { text, systemId, resolveEntity, onInvalid = throwIt } = options;
  checkKeys(options);
  const reporter: Reporter = (source) => (reason, place) => {
    // A violation with a place of its own was noted earlier, and perhaps in another entity.
    const blamed = place === undefined ? source.dtd()?.blamed(reason) : undefined;
    onInvalid(new XmlError("not-valid", blamed ?? reason, place ?? source.place()));
  };
  const given =
    text === undefined ? undefined : compileDtd(text, { systemId, resolveEntity }, reporter);
  const start = (source: ValidatedSource): Validator =>
    new Validator(source, reporter(source), given, resolveEntity);

  function check(buffer: XmlBuffer): void {
    const range = rangeOf(buffer);
    const { store } = range;
    const cursor = Cursor.over(range);
    let own: Dtd | undefined;
    const validator = start({
      place: () => ({ ...cursor.location, systemId: store.systemId }),
      isStandalone: () => false,
      dtd: () => own,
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
      own = standaloneDtd(context, markup.length);
      readDoctype(new DtdText(markup, DEFAULT_LIMITS), own);
      validator.doctype(doctype.name);
    };
    // A mark is checked against the DOCTYPE of the document that it is in.
    const prolog = new Cursor(store, 0, range.start);
    while (prolog.advance() && !isStart(prolog.op)) {
      if (prolog.op === Op.Doctype) readOwnDtd(prolog.doctype);
    }
    showRecords(cursor, validator, readOwnDtd);
  }

  return Object.freeze({ check, [START]: start });
}

type Reporter = (source: Pick<ValidatedSource, "place" | "dtd">) => Report;

const PLAIN = { xml11: false, standalone: false, limits: DEFAULT_LIMITS } as const;

function compileDtd(
  content: string | Uint8Array,
  { systemId, resolveEntity }: DtdOptions,
  reporter: Reporter,
): CompiledDtd {
  if (typeof content !== "string" && !isBytes(content)) {
    throw new TypeError("text must be a string or a Uint8Array");
  }
  const text = new DtdText("", DEFAULT_LIMITS);
  const lines = { line: 1, column: 1 };
  let counted = 0;
  const here = (): Place => placeInText(lines, text.text, counted, (counted = text.at), systemId);
  const rules = new Rules(reporter({ place: here, dtd: () => declarations }), here);
  const declarations: Dtd = standaloneDtd(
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
  return { rules, declarations };
}
