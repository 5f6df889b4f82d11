/**
 * Plain objects for any XML, with no schema, and XML from them.
 *
 * @packageDocumentation
 */
export { fromObject, type FromObjectOptions } from "./objects/from-object.js";
export type { KeyOptions, XmlObject, XmlValue } from "./objects/shape.js";
export { toObject, type ToObjectOptions } from "./objects/to-object.js";
