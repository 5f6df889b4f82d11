/**
 * Fast Infoset, the binary form of XML: the codec, vocabularies, and negotiation over HTTP.
 *
 * @packageDocumentation
 */
export type { Algorithm } from "./fi/algorithms.js";
export { buildVocabulary, type VocabularySources } from "./xsd/generate/build-vocabulary.js";
export { FastInfosetDecoder, parseFastInfoset } from "./fi/read/decoder.js";
export { FastInfosetEncoder, toFastInfoset } from "./fi/write/encoder.js";
export type { Dialect } from "./fi/format.js";
export {
  ContentNegotiation,
  FAST_INFOSET_TYPE,
  type HeaderValue,
  isFastInfosetType,
  negotiateResponseType,
  SOAP_FAST_INFOSET_TYPE,
} from "./fi/http.js";
export type {
  AdditionalData,
  ConnectionOptions,
  DecodeOptions,
  EncodeOptions,
} from "./fi/options.js";
export { isFastInfoset } from "./fi/read/header-reader.js";
export {
  type NameEntry,
  Vocabulary,
  type VocabularyJson,
  type VocabularyTables,
} from "./fi/vocabulary.js";
