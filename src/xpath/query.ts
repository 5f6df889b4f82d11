/**
 * xpath/ is XPath 1.0 on a store, with no DOM. An expression is parsed, compiled to closures, and
 * evaluated a step at a time on nodes that are numbers; only the results become objects.
 */
import { quote, requireString } from "../base/errors.js";
import { isBuffer, type XmlBuffer } from "../buffer/xml-buffer.js";
import { type NamespaceMap, pairsOf } from "../infoset/namespaces.js";
import { Compiler, type Extension } from "./compiler.js";
import { builtInNamed } from "./functions.js";
import { functionName, type Naming, parseExpression } from "./grammar.js";
import { markOf, nodesIn, runOf, TreeNode, type XPathNode } from "./nodes.js";
import { Kind } from "./syntax.js";
import { refuseXPath } from "./tokens.js";
import type { Tree } from "./tree.js";
import { asString, type Evaluate, Focus, type Result, union, valuesOf } from "./values.js";

/** What a query is asked about. For a document the context node is `/`; for a mark, its element. */
export type XPathContext = XmlBuffer | XPathNode;

/** What an expression comes to. */
export type XPathValue = string | number | boolean | XPathNode[];

/** What a variable can hold, and a function can return. Marks and nodes make a node-set. */
export type XPathInput = string | number | boolean | XPathContext | Iterable<XPathContext>;

/** The values of `$variables`, by their names. */
export type XPathVariables = Readonly<Record<string, XPathInput>> | ReadonlyMap<string, XPathInput>;

/** Settings for `xpath`. */
export interface XPathOptions {
  /** The prefixes that the expression uses. They need not be the document's. */
  readonly namespaces?: NamespaceMap | undefined;
  /** The namespace of element names that have no prefix. Default: none. */
  readonly defaultNamespace?: string | undefined;
  /** Your own functions, by `name`, `prefix:name` or `Q{uri}name`. Each gets `XPathValue`s. */
  readonly functions?: Readonly<Record<string, (...values: never[]) => XPathInput>> | undefined;
}

/** A compiled expression: frozen, and usable on any number of buffers at once. */
export interface XPathQuery {
  /** The text that it was compiled from. */
  readonly expression: string;
  /** The elements selected, as marks, in document order. Any other node is an `XmlError`. */
  elements(context: XPathContext, variables?: XPathVariables): XmlBuffer[];
  /** The first of `elements`, or undefined. It stops at that one. */
  first(context: XPathContext, variables?: XPathVariables): XmlBuffer | undefined;
  /** The result as by XPath's `string()`: for nodes, the first one's value, or `""`. */
  string(context: XPathContext, variables?: XPathVariables): string;
  /** The value of each node selected. Any other result gives one string. */
  strings(context: XPathContext, variables?: XPathVariables): string[];
  /** The result as by `number()`. */
  number(context: XPathContext, variables?: XPathVariables): number;
  /** The result as by `boolean()`: for nodes, whether there are any. */
  boolean(context: XPathContext, variables?: XPathVariables): boolean;
  /** The nodes selected, in document order. */
  nodes(context: XPathContext, variables?: XPathVariables): XPathNode[];
  /** The result, of whichever type it is. */
  evaluate(context: XPathContext, variables?: XPathVariables): XPathValue;
}

/**
 * Compiles an XPath 1.0 expression. A bad one, or an unknown axis, function or prefix, is an
 * `XmlError` of code `invalid-xpath`, with its offset. Pass values as `$variables`, never in the text.
 */
export function xpath(expression: string, options: XPathOptions = {}): XPathQuery {
  requireString(expression, "An expression");
  const context = staticContextOf(options);
  const compiler = new Compiler(context.extensions);
  const compiled = compiler.compile(parseExpression(expression, context));
  const used = [...compiler.variables.keys()];

  function method<T, Out>(
    evaluate: Evaluate<T>,
    finish: (result: T) => Out,
  ): (context: XPathContext, variables?: XPathVariables) => Out {
    return (context, given = {}) => {
      const { tree, nodes } = runOf(context);
      const variables = used.map((name) => variable(given, name));
      return finish(evaluate(new Focus(tree, nodes[0], { variables, notes: undefined })));
    };
  }
  const { any, string, number, boolean } = compiled;
  const givesNodes = compiled.type === "nodes" || compiled.type === "any";
  const noNodes = (): never =>
    refuseXPath(`${quote(expression)} gives a ${compiled.type}, not nodes`, 0);
  const nodes = givesNodes ? compiled.nodes : noNodes;
  const firstNode = givesNodes ? compiled.firstNode : noNodes;
  const asItIs = <T>(result: T): T => result;
  return Object.freeze({
    expression,
    elements: method(nodes, (set) =>
      set.flatMap((run) => run.nodes.map((node) => elementMark(run.tree, node))),
    ),
    first: method(firstNode, (set) =>
      set.length === 0 ? undefined : elementMark(set[0].tree, set[0].nodes[0]),
    ),
    string: method(string, asItIs),
    strings: method(any, (result) =>
      typeof result === "object" ? valuesOf(result) : [asString(result)],
    ),
    number: method(number, asItIs),
    boolean: method(boolean, asItIs),
    nodes: method(nodes, nodesIn),
    evaluate: method(any, outward),
  });
}

/** The options, each read once. */
export interface StaticContext extends Naming {
  readonly extensions: ReadonlyMap<string, Extension>;
}

export function staticContextOf(options: XPathOptions): StaticContext {
  const { defaultNamespace = "", functions = {} } = options;
  const namespaces = new Map(pairsOf(options.namespaces ?? {}));
  for (const uri of [defaultNamespace, ...namespaces.values()]) {
    requireString(uri, "A namespace URI");
  }
  return { namespaces, defaultNamespace, extensions: extensionsOf(functions, namespaces) };
}

export function elementMark(tree: Tree, node: number): XmlBuffer {
  if ((tree.kindOf(node) & (Kind.Element | Kind.Document)) !== 0) return markOf(tree, node);
  const { type } = new TreeNode(tree, node);
  return refuseXPath(
    `The query selects a node of type ${type}, not an element: use nodes() or strings()`,
    0,
  );
}

function outward(result: Result): XPathValue {
  return typeof result === "object" ? nodesIn(result) : result;
}

function inward(value: unknown, what: string): Result {
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") {
    return value;
  }
  if (isBuffer(value) || value instanceof TreeNode) return [runOf(value)];
  if (Symbol.iterator in Object(value)) return union(Array.from(value as Iterable<unknown>, runOf));
  throw new TypeError(`${what} must be a string, a number, a boolean, or buffers or nodes`);
}

function variable(given: XPathVariables, name: string): Result | undefined {
  const own = given as Readonly<Record<string, XPathInput>>;
  const value =
    Symbol.iterator in given ? given.get(name) : Object.hasOwn(own, name) ? own[name] : undefined;
  return value === undefined ? undefined : inward(value, `$${name}`);
}

function extensionsOf(
  functions: NonNullable<XPathOptions["functions"]>,
  namespaces: ReadonlyMap<string, string>,
): Map<string, Extension> {
  return new Map(
    Object.entries(functions).map(([written, call]) => {
      const name = functionName(written, namespaces);
      if (typeof call !== "function") {
        throw new TypeError(`functions.${written} must be a function`);
      }
      if (builtInNamed(name) !== undefined) {
        throw new TypeError(`${name}() is built in: give yours a prefix`);
      }
      const extension: Extension = (operands) =>
        inward(call(...(operands.map(outward) as never[])), `The result of ${written}()`);
      return [name, extension];
    }),
  );
}
