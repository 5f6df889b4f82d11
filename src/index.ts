export { type BuilderOptions, XmlBuilder } from "./buffer/builder.js";
export type { AttributeItem, XmlEvent } from "./buffer/events.js";
export { type EventType, type ReaderOptions, XmlReader } from "./buffer/reader.js";
export type { AttributesInit, NameInit } from "./buffer/start-tag.js";
export type { BufferKind } from "./buffer/store.js";
export { type AsyncReplayOptions, type ReplayOptions, XmlBuffer } from "./buffer/xml-buffer.js";
export type { ChunkSource, WebStream } from "./infoset/chunks.js";
export { XmlError, type XmlErrorCode } from "./infoset/errors.js";
export {
  type Attributes,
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
export type { Limits } from "./infoset/limits.js";
export type { QName } from "./infoset/names.js";
export type { NamespaceMap } from "./infoset/namespaces.js";
export { tee } from "./infoset/tee.js";
export type { CustomValue, TypedValue } from "./infoset/typed-value.js";
export type { ValueContext, ValueDecoder } from "./infoset/value-decoder.js";
export { type CanonicalOptions, toCanonicalXml } from "./xml/canonical.js";
export type { EntityRequest, EntityResolver, ParseOptions } from "./xml/options.js";
export { parseXml } from "./xml/parse.js";
export type { WriteOptions } from "./xml/serializer.js";
export {
  parseXmlStream,
  type SplitOptions,
  splitXml,
  type StreamOptions,
  type XmlSource,
} from "./xml/stream.js";
export { toXml, toXmlStream } from "./xml/write.js";
export { pack, type PackOptions } from "./buffer/snapshot/pack.js";
export { unpack } from "./buffer/snapshot/unpack.js";
export type { XsDateTime } from "./infoset/date-time.js";
export { type ItemDecoder, type SchemaDecoders, xs } from "./infoset/xs.js";
