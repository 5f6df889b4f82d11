/**
 * Fast Infoset, the binary form of XML: the codec, vocabularies, and negotiation over HTTP.
 *
 * @packageDocumentation
 */
export type { Algorithm } from "./algorithms.js";
export { buildVocabulary, type VocabularySources } from "../xsd/generate/build-vocabulary.js";
export { FastInfosetDecoder, parseFastInfoset } from "./read/decoder.js";
export { FastInfosetEncoder, toFastInfoset } from "./write/encoder.js";
export type { Dialect } from "./format.js";
export {
  ContentNegotiation,
  FAST_INFOSET_TYPE,
  type HeaderValue,
  isFastInfosetType,
  negotiateResponseType,
  SOAP_FAST_INFOSET_TYPE,
} from "./http.js";
export type { AdditionalData, ConnectionOptions, DecodeOptions, EncodeOptions } from "./options.js";
export { isFastInfoset } from "./read/header-reader.js";
export {
  type NameEntry,
  Vocabulary,
  type VocabularyJson,
  type VocabularyTables,
} from "./vocabulary.js";
