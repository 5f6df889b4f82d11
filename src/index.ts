/**
 * Capture XML once into a compact, immutable buffer; replay it, cut it and write it many times.
 *
 * @packageDocumentation
 */
export { cacheKey, type KeyOptions } from "./xml/write/cache-key.js";
export type { CompareOptions } from "./store/compare.js";
export type { Validation } from "./xml/dtd/validation.js";
export { type TemplateValue, xml, type XmlTag } from "./xml/read/template.js";
export { type BuilderOptions, XmlBuilder } from "./buffer/builder.js";
export type { EventType, XmlEvent } from "./buffer/events.js";
export type { AttributesInit, AttributeValue, NameInit } from "./buffer/start-tag.js";
export type { BufferKind } from "./store/store.js";
export {
  type AsyncReplayOptions,
  type ReaderOptions,
  type ReplayOptions,
  XmlBuffer,
  XmlReader,
} from "./buffer/xml-buffer.js";
export type { ChunkSource, WebStream } from "./base/chunks.js";
export { XmlError, type XmlErrorCode } from "./base/errors.js";
export {
  type AttributeItem,
  type Attributes,
  type IterableAttributes,
  type AttributeType,
  type Handler,
  type Location,
  type Locator,
  SKIP,
  STOP,
} from "./infoset/handler.js";
export type {
  Doctype,
  DoctypeInit,
  DocumentInfo,
  EntityReference,
  ExternalName,
  Instruction,
  UnparsedEntity,
} from "./infoset/items.js";
export type { Limits } from "./base/limits.js";
export type { QName } from "./infoset/names.js";
export type { NamespaceMap } from "./infoset/namespaces.js";
export { tee } from "./infoset/tee.js";
export type { CustomValue, TypedValue } from "./infoset/typed-value.js";
export type { Encoded, ItemType, SimpleType, WritingContext } from "./xs/simple-type.js";
export type { ItemDecoder, ValueContext, ValueDecoder } from "./xs/value-decoder.js";
export { type CanonicalOptions, toCanonicalXml } from "./xml/write/canonical.js";
export type { EntityRequest, EntityResolver } from "./xml/dtd/resolver.js";
export type { ParseOptions, SplitOptions, StreamOptions } from "./xml/read/options.js";
export { parseXml } from "./xml/read/parse.js";
export { PushParser, replayStream } from "./xml/read/replay-stream.js";
export type { WriteOptions } from "./xml/write/xml-form.js";
export { parseXmlStream, splitXml, type XmlSource } from "./xml/read/stream.js";
export { type ByteOptions, toXml, toXmlBytes } from "./xml/write/write.js";
export { type StreamValue, XmlStream } from "./xml/stream/lazy.js";
export { type ByteStreamOptions, toXmlStream } from "./xml/stream/pump.js";
export { xmlStream, type XmlStreamTag } from "./xml/stream/template.js";
export { transformXml } from "./xml/stream/transform.js";
export { pack, type PackOptions } from "./snapshot/pack.js";
export { unpack } from "./snapshot/unpack.js";
export type { XsDateTime } from "./xs/date-time.js";
export { type SchemaDecoders, xs } from "./xs/xs.js";
