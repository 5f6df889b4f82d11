import type fc from "fast-check";
import { refuse } from "../../base/errors.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import { MODEL, ROOTS, type Schema } from "../../xsd/model/schema.js";
import { printable } from "../buffers.js";
import { type Dice, rolled } from "../dice.js";
import { SchemaGrammar } from "./from-schema.js";
import { rename, slipFor, slipped, withSlip } from "./slips.js";
import { nodesIn } from "./tree.js";
import { type Tree, Trees } from "./trees.js";

/** Settings for `validDocument` and `invalidDocument`. */
export interface DocumentConstraints {
  /**
   * The root: `local` or `{uri}local`. By default it is any global element in the namespaces of the
   * schemas that were given.
   */
  readonly root?: string | undefined;
  /** Levels of elements. By default, eight more than the root needs. */
  readonly maxDepth?: number | undefined;
}

/** What `invalidDocument` gives. */
export interface InvalidDocument {
  /** It is well-formed, and one slip from valid. */
  readonly document: XmlBuffer;
  /** What was done, and to which element. */
  readonly reason: string;
}

const SLIPS_TO_TRY = 60;

function treesOf(schema: Schema, { root, maxDepth }: DocumentConstraints): Trees {
  if (!(MODEL in Object(schema))) {
    throw new TypeError("Expected the result of compileSchema or readSchema");
  }
  return new Trees(
    new SchemaGrammar(schema[MODEL], root === undefined ? schema[ROOTS] : [root]),
    maxDepth,
    (document) => schema.problems(document).at(0)?.reason,
  );
}

/**
 * Small documents that a schema finds valid, as are all that they shrink to. Their values favour
 * the edges of facets, and text that looks like something else.
 */
export function validDocument(
  schema: Schema,
  constraints: DocumentConstraints = {},
): fc.Arbitrary<XmlBuffer> {
  const trees = treesOf(schema, constraints);
  return printable(
    rolled(
      (dice) => trees.roll(dice),
      (tree) => trees.simpler(tree),
    ).map((tree) => trees.document(tree)),
  );
}

/** Documents that a schema refuses, for one slip: an element dropped, doubled or moved, a value spoiled. */
export function invalidDocument(
  schema: Schema,
  constraints: DocumentConstraints = {},
): fc.Arbitrary<InvalidDocument> {
  const trees = treesOf(schema, constraints);
  function spoiled(tree: Tree): InvalidDocument | undefined {
    const result = slipped(tree.root);
    return (
      result && { document: trees.document({ ...tree, root: result.root }), reason: result.reason }
    );
  }
  function isInvalid(tree: Tree): boolean {
    const document = spoiled(tree)?.document;
    return document !== undefined && schema.problems(document).length > 0;
  }
  function roll(dice: Dice): Tree {
    const tree = trees.roll(dice);
    const nodes = [...nodesIn(tree.root)];
    for (let count = 0; count <= SLIPS_TO_TRY; count++) {
      // Where anything goes, the root's name still matters.
      const node = count === SLIPS_TO_TRY ? tree.root : dice.pick(nodes);
      const slip =
        count === SLIPS_TO_TRY ? rename(node, dice) : slipFor(node, node === tree.root, dice);
      const marked = slip && { ...tree, root: withSlip(tree.root, node, slip) };
      if (marked !== undefined && isInvalid(marked)) return marked;
    }
    return refuse("invalid-schema", "No slip was found that the schema refuses");
  }
  return printable(
    rolled(roll, (tree) => trees.simpler(tree, isInvalid)).map(
      (tree) => spoiled(tree) as InvalidDocument,
    ),
  );
}
