// Not run: types.test.ts gives it to the compiler.
import { expectTypeOf } from "vitest";
import type { QName, XmlBuffer, XsDateTime } from "xml-stream-buffer";
import {
  anyElement,
  anyType,
  arrayOf,
  attribute,
  type Binding,
  choice,
  complexType,
  type ComplexType,
  element,
  type Infer,
  mixed,
  otherAttributes,
  sequence,
  subtypes,
  text,
  xs,
} from "xml-stream-buffer/bind";

const valueOf = <T>(binding: Binding<T>) => expectTypeOf<T>(binding.decode({} as XmlBuffer));
const n = element("n", xs.int);
const s = element("s", xs.string);

valueOf(element("v", xs.long)).toEqualTypeOf<bigint>();
valueOf(element("v", xs.decimal)).toEqualTypeOf<string>();
valueOf(element("v", xs.dateTime)).toEqualTypeOf<XsDateTime>();
valueOf(element("v", xs.list(xs.double))).toEqualTypeOf<Float64Array>();
valueOf(element("v", xs.list(xs.QName))).toEqualTypeOf<QName[]>();
valueOf(element("v", xs.enumeration(["a", "b"]))).toEqualTypeOf<"a" | "b">();
valueOf(element("v", xs.enumeration([1, 2], xs.int))).toEqualTypeOf<1 | 2>();
valueOf(element("v", xs.union(xs.int, xs.boolean))).toEqualTypeOf<number | boolean>();
valueOf(element("v", anyType)).toEqualTypeOf<XmlBuffer>();
valueOf(element("v", arrayOf(n.nillable()))).toEqualTypeOf<(number | null)[]>();
valueOf(element("v", { name: text(xs.token) })).toEqualTypeOf<{ name: string }>();
valueOf(element("v", { all: mixed({ n }) })).toEqualTypeOf<{
  all: ({ type: "n"; value: number } | { type: "#text"; value: string })[];
}>();

const Order = element("order", {
  id: attribute("id", xs.int),
  unit: attribute("unit", xs.token).default("piece"),
  rest: otherAttributes(),
  note: s.nillable().optional(),
  lines: element("line", { n, tags: s.many() }).many(),
  pay: choice({ n, both: sequence({ s, any: anyElement() }) }).optional(),
});
expectTypeOf<Infer<typeof Order>>().toEqualTypeOf<{
  id: number;
  unit: string;
  rest?: Record<string, string> | undefined;
  note?: string | null | undefined;
  lines: { n: number; tags: string[] }[];
  pay?:
    | { type: "n"; value: number }
    | { type: "both"; value: { s: string; any: XmlBuffer } }
    | undefined;
}>();
expectTypeOf<NonNullable<(typeof Order)["~standard"]["types"]>["output"]>().toEqualTypeOf<
  Infer<typeof Order>
>();

Order.encode({ id: 1, unit: "box" });
Order.encode({ id: 1, unit: "box", lines: [{ n: 1 }] });
// @ts-expect-error An int is not a string.
Order.encode({ id: "1", unit: "box" });
// @ts-expect-error The id is required.
Order.encode({ unit: "box" });
// @ts-expect-error The tag and the value disagree.
Order.encode({ id: 1, unit: "box", pay: { type: "both", value: 1 } });
// @ts-expect-error A default has the field's type.
attribute("id", xs.int).default("1");
// @ts-expect-error An attribute does not repeat.
attribute("id", xs.int).many();

element("at", xs.dateTime).encode(new Date());
element("r", { at: attribute("at", xs.dateTime) }).encode({ at: new Date() });

const Shape = complexType({ s }, { name: "Shape" });
const Circle = complexType({ n }, { name: "Circle", base: Shape });
const shape = element("shape", subtypes(Shape, { Circle })).decode({} as XmlBuffer);
expectTypeOf(shape.s).toEqualTypeOf<string>();
if (shape.$type === "Circle") expectTypeOf(shape.n).toEqualTypeOf<number>();

interface Group {
  s: string;
  groups: Group[];
}
const Group: ComplexType<Group> = complexType(() => ({
  s,
  groups: element("groups", arrayOf(element("group", Group))),
}));
element("group", Group).encode({ s: "", groups: [{ s: "", groups: [] }] });
