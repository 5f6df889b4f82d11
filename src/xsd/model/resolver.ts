import type { Budget } from "../../automaton/budget.js";
import type {
  AttributeDeclaration,
  AttributeGroup,
  Particle,
  SimpleDefinition,
  TypeDefinition,
} from "./components.js";
import type { SchemaNode } from "./syntax.js";

/** What the making of one component asks of the `Model`, about others. */
export interface Resolver {
  readonly budget: Budget;
  type(node: SchemaNode): TypeDefinition;
  typeNamed(qualifiedName: string, from: SchemaNode): TypeDefinition;
  simpleTypeIn(owner: SchemaNode, attribute: string): SimpleDefinition;
  attribute(node: SchemaNode): AttributeDeclaration;
  attributeGroup(node: SchemaNode): AttributeGroup;
  particle(node: SchemaNode): Particle | undefined;
}
