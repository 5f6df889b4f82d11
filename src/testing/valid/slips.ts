/** Small changes that are likely to make a valid document invalid. */
import { quote } from "../../base/errors.js";
import { isSameName } from "../../infoset/names.js";
import type { Dice } from "../dice.js";
import type { Node, Slip } from "./tree.js";

const ELSEWHERE = "urn:example:elsewhere";
const STRAY = { namespaceURI: "", localName: "stray" };
const NO_TEXT = { text: "", texts: undefined };

type Maker = (node: Node, dice: Dice) => Slip | undefined;

function changing(reason: string, change: (node: Node) => Partial<Node>): Slip {
  return { reason, apply: (node) => [{ ...node, ...change(node) }] };
}

const spoilAttribute: Maker = ({ attributes }, dice) => {
  const attribute = attributes.length === 0 ? undefined : dice.pick(attributes);
  const text = attribute?.texts?.spoiled(dice);
  if (attribute === undefined || text === undefined) return undefined;
  return changing(
    `had its attribute ${quote(attribute.name.localName)} set to ${quote(text)}`,
    (node) => ({
      attributes: node.attributes.map((each) =>
        isSameName(each.name, attribute.name) ? { ...each, text } : each,
      ),
    }),
  );
};

const spoilText: Maker = ({ form, isNil }, dice) => {
  const text = form.texts === undefined || isNil ? "stray" : form.texts.spoiled(dice);
  return text === undefined
    ? undefined
    : changing(`was given the text ${quote(text)}`, () => ({ value: { text, texts: form.texts } }));
};

const dropAttribute: Maker = ({ attributes }, dice) => {
  if (attributes.length === 0) return undefined;
  const { name } = dice.pick(attributes);
  return changing(`lost its attribute ${quote(name.localName)}`, (node) => ({
    attributes: node.attributes.filter((each) => !isSameName(each.name, name)),
  }));
};

export const rename: Maker = () =>
  changing(`was renamed ${quote(STRAY.localName)}`, ({ name }) => ({
    name: { ...name, localName: STRAY.localName },
    namesType: false,
  }));

/** Each as often as it is to be tried. */
const ANYWHERE: readonly Maker[] = [
  ...[
    spoilText,
    spoilText,
    spoilText,
    spoilAttribute,
    spoilAttribute,
    spoilAttribute,
    dropAttribute,
    dropAttribute,
    rename,
  ],
  () =>
    changing(`was put in the namespace ${quote(ELSEWHERE)}`, ({ name }) => ({
      name: { ...name, namespaceURI: ELSEWHERE },
    })),
  () =>
    changing(`gained the attribute ${quote(STRAY.localName)}`, ({ attributes }) => ({
      attributes: [...attributes, { ...NO_TEXT, name: STRAY }],
    })),
  () => changing("was made nil", () => ({ isNil: true, children: [], value: NO_TEXT })),
  () =>
    changing("had its last child moved to the front", ({ children }) => ({
      children: [...children.slice(-1), ...children.slice(0, -1)],
    })),
];
const BELOW_THE_ROOT: readonly Maker[] = [
  ...ANYWHERE,
  ...[1, 2].flatMap((): Maker[] => [
    () => ({ reason: "was dropped", apply: () => [] }),
    () => ({ reason: "was doubled", apply: (node) => [node, { ...node }] }),
  ]),
];

export function slipFor(node: Node, isRoot: boolean, dice: Dice): Slip | undefined {
  return dice.pick(isRoot ? ANYWHERE : BELOW_THE_ROOT)(node, dice);
}

/** The tree with a slip noted on one of its nodes. */
export function withSlip(node: Node, target: Node, slip: Slip): Node {
  return node === target
    ? { ...node, slip }
    : { ...node, children: node.children.map((child) => withSlip(child, target, slip)) };
}

/** The tree once its slip has been made, and what was done. Undefined if it has none. */
export function slipped(root: Node): { root: Node; reason: string } | undefined {
  let reason: string | undefined;
  function visit(node: Node, path: string): Node[] {
    if (node.slip !== undefined) {
      reason = `${path} ${node.slip.reason}`;
      return node.slip.apply(node);
    }
    const counts = new Map<string, number>();
    const children = node.children.flatMap((child) => {
      const { localName } = child.name;
      const count = (counts.get(localName) ?? 0) + 1;
      counts.set(localName, count);
      return visit(child, `${path}/${localName}${count === 1 ? "" : `[${count}]`}`);
    });
    return [{ ...node, children }];
  }
  const changed = visit(root, `/${root.name.localName}`).at(0);
  return reason === undefined || changed === undefined ? undefined : { root: changed, reason };
}
