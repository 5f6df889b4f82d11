/**
 * Validation against a DTD, while reading or afterwards.
 *
 * @packageDocumentation
 */
export { dtd, type DtdOptions } from "./xml/dtd/validate.js";
export type { Validation } from "./xml/dtd/validation.js";
