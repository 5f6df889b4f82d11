/** xsd/generate/ makes modules of bindings, and vocabularies, from the model. */
import type { SchemaSet } from "../model/schema-set.js";
import { TypeWriter } from "./complex-types.js";
import { ModuleText } from "./module-text.js";
import { BindableModel } from "./refusals.js";
import { SimpleTypes } from "./simple-types.js";

/**
 * The source of a module with a binding for each global element, or for each that `roots` reach.
 * A root is a local name, or `{uri}local`.
 */
export function generateBindings(set: SchemaSet, roots: readonly string[]): string {
  const model = new BindableModel(set);
  const globals = [...set.globals.values()];
  const elements = globals.filter(({ kind }) => kind === "element");
  const wanted = roots.flatMap((root) => set.elementsNamed(root));
  const module = new ModuleText(set);
  const simpleTypes = new SimpleTypes(module);
  const types = new TypeWriter(model, module, simpleTypes);
  for (const node of roots.length === 0 ? elements : wanted) {
    model.headOf(node);
    types.elements.global(model.element(node));
  }
  // A library of types, or an rpc service, has types that no element reaches.
  for (const node of roots.length === 0 ? globals : []) {
    const type = node.kind.endsWith("Type") ? model.type(node) : undefined;
    if (type?.is === "complex") types.nameOf(type);
    else if (type !== undefined) simpleTypes.of(type);
  }
  return module.finish();
}
