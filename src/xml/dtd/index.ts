/**
 * Validation against a DTD, while reading or afterwards.
 *
 * @packageDocumentation
 */
export { dtd, type DtdOptions } from "./validate.js";
export type { Validation } from "./validation.js";
