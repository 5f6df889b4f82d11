/**
 * Typed objects from XML and back, by one declaration.
 *
 * @packageDocumentation
 */
export { xs } from "../xs/xs.js";
export {
  anyElement,
  anyType,
  arrayOf,
  attribute,
  choice,
  complexType,
  element,
  mixed,
  namespace,
  otherAttributes,
  sequence,
  subtypes,
  text,
  type TypeOptions,
} from "./declare.js";
export type { Wildcard } from "./model.js";
export { toSchema } from "./to-schema.js";
export type {
  AttributeField,
  Binding,
  ComplexType,
  Content,
  DecodeOptions,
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
} from "./types.js";
