/**
 * Plain objects for any XML, with no schema, and XML from them.
 *
 * @packageDocumentation
 */
export { fromObject, type FromObjectOptions } from "./from-object.js";
export type { KeyOptions, XmlObject, XmlObjectInit, XmlValue, XmlValueInit } from "./shape.js";
export { toObject, type ToObjectOptions } from "./to-object.js";
