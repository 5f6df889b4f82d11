import { DERIVED_TYPES } from "../../xs/built-ins.js";
import { builtInDatatypes, type Datatype } from "../../xs/datatype.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import {
  type AnyName,
  By,
  type ComplexDefinition,
  Content,
  modelGroup,
  once,
  Process,
  type SimpleDefinition,
  type TypeDefinition,
} from "./components.js";

const ANYTHING: AnyName = { is: "wildcard", namespaces: {}, process: Process.Lax };

/** §3.4.7. */
export const anyType: () => ComplexDefinition = /* @__PURE__ */ once(() => {
  const any = { node: undefined, min: 0, max: Infinity, term: ANYTHING };
  const particle = { node: undefined, min: 1, max: 1, term: modelGroup("sequence", [any]) };
  return Object.freeze({
    is: "complex",
    node: undefined,
    name: { namespaceURI: SCHEMA_NAMESPACE, localName: "anyType" },
    derivedBy: By.Restriction,
    final: By.Nothing,
    base: undefined,
    isAbstract: false,
    block: By.Nothing,
    content: Content.Mixed,
    text: undefined,
    particle,
    attributes: new Map(),
    wildcard: ANYTHING,
    own: { uses: new Map(), wildcard: ANYTHING, groups: [], repeated: undefined, particle },
  });
});

/** By local name. */
export const builtInTypes: () => ReadonlyMap<string, TypeDefinition> = /* @__PURE__ */ once(() => {
  const types = new Map<string, TypeDefinition>([["anyType", anyType()]]);
  const datatypes = builtInDatatypes();
  const add = (localName: string, baseName: string, datatype: Datatype): void => {
    const type: SimpleDefinition = {
      is: "simple",
      node: undefined,
      name: { namespaceURI: SCHEMA_NAMESPACE, localName },
      derivedBy: By.Restriction,
      final: By.Nothing,
      base: types.get(baseName) as TypeDefinition,
      restriction: undefined,
      item:
        datatype.item && (types.get(datatype.item.label.slice("xs:".length)) as SimpleDefinition),
      members: undefined,
      datatype: () => datatype,
    };
    types.set(localName, Object.freeze(type));
  };
  add("anySimpleType", "anyType", datatypes.get("anySimpleType") as Datatype);
  for (const [name, datatype] of datatypes) {
    if (!types.has(name)) add(name, DERIVED_TYPES.get(name)?.[0] ?? "anySimpleType", datatype);
  }
  return types;
});

export function anySimpleType(): SimpleDefinition {
  return builtInTypes().get("anySimpleType") as SimpleDefinition;
}
