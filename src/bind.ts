/**
 * Typed objects from XML and back, by one declaration.
 *
 * @packageDocumentation
 */
export { xs } from "./xs/xs.js";
export type { Facets } from "./xs/facets.js";
export { restricted, type Restriction } from "./xs/restricted.js";
export {
  anyElement,
  anyType,
  arrayOf,
  attribute,
  choice,
  complexType,
  element,
  type LikeOptions,
  mixed,
  namespace,
  otherAttributes,
  sequence,
  subtypes,
  text,
  type TypeOptions,
} from "./bind/declare.js";
export type { Wildcard } from "./xs/wildcard.js";
export { toSchema } from "./bind/to-schema.js";
export type {
  AttributeField,
  Binding,
  ComplexType,
  Content,
  DateTimeText,
  DecodeOptions,
  ElementTraits,
  EncodeOptions,
  Field,
  Fields,
  Infer,
  NameInput,
  Namespace,
  NilWithAttributes,
  Particle,
  Sparse,
  StandardSchema,
  Subtyped,
  Tagged,
} from "./bind/types.js";
