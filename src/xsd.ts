/**
 * Validation against XML Schema 1.0, while reading or afterwards.
 *
 * @packageDocumentation
 */
export {
  type CompileOptions,
  compileSchema,
  readSchema,
  type ReadSchemaOptions,
  type SchemaOptions,
} from "./xsd/compile.js";
export type { SchemaRequest, SchemaResolver, SchemaSource } from "./xsd/model/files.js";
export type { RootOptions, Schema } from "./xsd/model/schema.js";
