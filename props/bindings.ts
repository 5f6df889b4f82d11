// Generates a binding together with values of it. A maker returns what it has declared, and
// `sample`, which draws a value. Every name is new, so that each content model is deterministic.
import fc from "fast-check";
import { parseXml, toCanonicalXml, XmlBuffer } from "xml-stream-buffer";
import * as bind from "xml-stream-buffer/bind";

const { xs } = bind;
const oneOf = fc.constantFrom;
const stringOf = (...units) => fc.string({ unit: oneOf(...units), maxLength: 6 });
const anyText = stringOf(..."a0 \t\n\r<&\"'é😀\u0085", "]]>");
const word = oneOf("a", "b-1", "é.x", "_");
const zone = oneOf("", "Z", "+05:30", "-14:00");
const zoned = (...texts) => fc.tuple(oneOf(...texts), zone).map((parts) => parts.join(""));
const between = (min, max) => fc.integer({ min, max });
// libxml2 reads no more than 24 digits.
const big = (min = -(10n ** 22n), max = 10n ** 22n) => fc.bigInt({ min, max });
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 4 });
const bytes = fc.uint8Array({ maxLength: 9 });
const dateTime = fc
  .tuple(
    fc.date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true }),
    oneOf("", ".5", ".000", ".123456789"),
    zone,
  )
  .map(([date, ...rest]) => xs.dateTime.decode(date.toISOString().slice(0, 19) + rest.join("")));
const qualifiedName = fc
  .tuple(oneOf(["", ""], ["urn:a", ""], ["urn:a", "q"], ["urn:q", "b"], ["urn:r", "ns1"]), word)
  .map(([[uri, prefix], localName]) => bind.namespace(uri, prefix)(localName));

const SIMPLE_TYPES = [
  [xs.string, anyText],
  [xs.int, fc.integer()],
  [xs.QName, qualifiedName],
  [xs.normalizedString, stringOf(..."a <")],
  [xs.token, few(word).map((words) => words.join(" "))],
  [xs.language, oneOf("en", "de-CH-1996")],
  [xs.Name, oneOf("a", ":a:b")],
  [xs.NCName, word],
  [xs.NMTOKEN, oneOf("1", "-a:")],
  [xs.NMTOKENS, few(word, 1)],
  [xs.anyURI, oneOf("", "urn:a", "../a?b=1&c#d")],
  [xs.boolean, fc.boolean()],
  [xs.byte, between(-128, 127)],
  [xs.short, between(-32768, 32767)],
  [xs.long, big(-(2n ** 63n), 2n ** 63n - 1n)],
  [xs.unsignedByte, between(0, 255)],
  [xs.unsignedShort, between(0, 65535)],
  [xs.unsignedInt, between(0, 2 ** 32 - 1)],
  [xs.unsignedLong, big(0n, 2n ** 64n - 1n)],
  [xs.integer, big()],
  [xs.positiveInteger, big(1n)],
  [xs.nonNegativeInteger, big(0n)],
  [xs.nonPositiveInteger, big(undefined, 0n)],
  [xs.negativeInteger, big(undefined, -1n)],
  [xs.decimal, oneOf("4000.00", "-0", "+007.10", ".5", "1.")],
  [xs.float, fc.float()],
  [xs.double, fc.double()],
  [xs.dateTime, dateTime],
  [xs.date, zoned("2024-02-29", "-0044-03-15", "12026-12-31")],
  [xs.time, zoned("00:00:00", "23:59:59.9990")],
  [xs.duration, oneOf("P1Y2M3DT4H5M6.70S", "-PT0S", "P400D")],
  [xs.gYearMonth, zoned("2026-02")],
  [xs.gYear, zoned("2026", "-0001")],
  [xs.gMonthDay, zoned("--02-29")],
  [xs.gMonth, zoned("--12")],
  [xs.gDay, zoned("---31")],
  [xs.base64Binary, bytes],
  [xs.hexBinary, bytes],
  [xs.list(xs.short), fc.int16Array({ maxLength: 4 })],
  [xs.list(xs.int), fc.int32Array({ maxLength: 4 })],
  [xs.list(xs.long), fc.bigInt64Array({ maxLength: 4 })],
  [xs.list(xs.float), fc.float32Array({ maxLength: 4 })],
  [xs.list(xs.double), fc.float64Array({ maxLength: 4 })],
  [xs.list(xs.boolean), few(fc.boolean())],
  [xs.list(xs.QName), few(qualifiedName)],
  [xs.list(xs.enumeration(["x", "y"], xs.token)), few(oneOf("x", "y"))],
  [xs.enumeration(["", " a ", "<b>"]), oneOf("", " a ", "<b>")],
  [xs.enumeration([1n, 20n], xs.integer), oneOf(1n, 20n)],
  [xs.union(xs.int, xs.date, xs.boolean), fc.oneof(fc.integer(), zoned("2026-01-31"))],
  [xs.asText(xs.int), oneOf("007", "+1")],
];

const NAMESPACES = [bind.namespace("urn:a"), bind.namespace(""), bind.namespace("urn:b", "b")];
const PREFIX_CHOICES = [undefined, { p: "urn:a" }, { "": "urn:b", b: "urn:a", xsi: "urn:q" }];
const DEEPEST = 3;

/** `draw` is a value of `fc.gen()`. The result has a binding, a value, and options for `encode`. */
export function boundValue(draw) {
  let count = 0;
  const from = (arbitrary) => draw(() => arbitrary);
  const pick = (...options) => options[from(fc.noBias(fc.nat(options.length - 1)))];
  const times = (least, most, make) => Array.from({ length: from(between(least, most)) }, make);
  const newName = () => pick(...NAMESPACES)(`n${++count}`);
  const newKey = () => `k${++count}`;

  function simple() {
    const [declared, values] = pick(...SIMPLE_TYPES);
    return { declared, sample: () => from(values) };
  }

  const optional = ({ declared, sample }) => ({
    declared: declared.optional(),
    sample: () => (pick(true, false) ? sample() : undefined),
  });

  function repeated({ declared, sample }) {
    const [min, max] = pick([0, Infinity], [1, Infinity], [0, 1], [2, 3]);
    return {
      declared: declared.many(min, max),
      sample: () => times(min, Math.min(max, 2), sample),
    };
  }

  const occurring = (particle) => pick((same) => same, optional, repeated)(particle);

  function attribute() {
    const type = simple();
    const required = { ...type, declared: bind.attribute(newName(), type.declared) };
    const withDefault = () => ({ ...type, declared: required.declared.default(type.sample()) });
    return pick(() => required, optional, withDefault)(required);
  }

  /** An object of these fields, whose keys are in the reverse of their order. */
  function objectOf(fields) {
    const keyed = fields.map((field) => [newKey(), field]);
    const entries = () => keyed.map(([key, { sample }]) => [key, sample()]).reverse();
    return {
      declared: Object.fromEntries(keyed.map(([key, { declared }]) => [key, declared])),
      sample: () => Object.fromEntries(entries().filter(([, value]) => value !== undefined)),
    };
  }

  function tagged(declare, alternatives) {
    const keyed = alternatives.map((alternative) => [newKey(), alternative]);
    return {
      declared: declare(Object.fromEntries(keyed.map(([key, { declared }]) => [key, declared]))),
      sample() {
        const [type, { sample }] = pick(...keyed);
        return { type, value: sample() };
      },
    };
  }

  function mixed(depth) {
    const { declared, sample } = tagged(
      bind.mixed,
      times(1, 2, () => element(depth)),
    );
    const text = () => [from(anyText)].filter(Boolean).map((value) => ({ type: "#text", value }));
    return {
      declared,
      sample: () => [...text(), ...times(0, 2, () => [sample(), ...text()]).flat()],
    };
  }

  function wildcard() {
    const uri = `urn:any:${++count}`;
    const texts = [`<w xmlns="${uri}" a="1">t</w>`, `<b:w xmlns:b="${uri}"><plain/></b:w>`];
    return {
      declared: bind.anyElement({ only: [uri] }),
      sample: () => parseXml(pick(...texts)).root,
    };
  }

  const otherAttributes = () => ({
    declared: bind.otherAttributes({ only: ["urn:other", ""] }),
    sample: () => pick(undefined, { "{urn:other}a": from(anyText), b: "" }),
  });

  /** It begins with an element that must be there, so that no value has two spellings. */
  function sequence(depth) {
    const { declared, sample } = objectOf([element(depth), ...children(depth), element(DEEPEST)]);
    return { declared: bind.sequence(declared), sample };
  }

  function particle(depth) {
    const choice = () =>
      tagged(
        bind.choice,
        times(1, 3, () => particle(depth + 1)),
      );
    if (depth >= DEEPEST) return element(depth);
    return pick(element, element, element, wildcard, choice, () => sequence(depth + 1))(depth);
  }

  const children = (depth) => times(0, 3, () => occurring(particle(depth)));
  const attributes = () => [...times(0, 2, attribute), ...times(0, 1, otherAttributes)];

  function subtypes(depth) {
    const isAbstract = pick(false, true);
    const own = objectOf([...attributes(), ...children(depth)]);
    const base = bind.complexType(own.declared, { name: newName(), abstract: isAbstract });
    const more = objectOf([...times(0, 1, attribute), ...children(depth)]);
    // Under xmlns="", libxml2 fails to find a type that is in no namespace.
    const name = bind.namespace(pick("urn:a", "urn:b", "urn:types"))(`n${++count}`);
    const derived = bind.complexType(more.declared, { name, base });
    const sampleDerived = () => ({ ...more.sample(), ...own.sample(), $type: "derived" });
    return {
      declared: bind.subtypes(base, { derived }),
      sample: () => (isAbstract || pick(true, false) ? sampleDerived() : own.sample()),
    };
  }

  function tree() {
    const [leaf, name] = [element(DEEPEST), newName()];
    const declared = bind.complexType(() => ({
      leaf: leaf.declared,
      branches: bind.element(name, declared).many(),
    }));
    const grow = (room) => ({
      leaf: leaf.sample(),
      branches: times(0, room, () => grow(room - 1)),
    });
    return { declared, sample: () => grow(2) };
  }

  const CONTENTS = [
    (depth) => objectOf([...attributes(), ...children(depth)]),
    (depth) => objectOf([...attributes(), mixed(depth)]),
    subtypes,
    tree,
    function withText() {
      const { declared, sample } = simple();
      return objectOf([...attributes(), { declared: bind.text(declared), sample }]);
    },
    function wrapped(depth) {
      const { declared, sample } = particle(depth);
      return { declared: bind.arrayOf(declared), sample: () => times(0, 2, sample) };
    },
    function inAnyOrder(depth) {
      const { declared, sample } = objectOf([element(depth), optional(element(depth))]);
      return { declared: bind.complexType(declared, { anyOrder: true }), sample };
    },
  ];

  function element(depth) {
    const isSimple = depth >= DEEPEST || (depth > 0 && pick(true, false));
    const { declared, sample } = isSimple ? simple() : pick(...CONTENTS)(depth + 1);
    const binding = bind.element(newName(), declared);
    if (!isSimple || pick(true, true, false)) return { declared: binding, sample };
    return { declared: binding.nillable(), sample: () => (pick(true, false) ? null : sample()) };
  }

  const { declared, sample } = element(0);
  return { binding: declared, value: sample(), options: { namespaces: pick(...PREFIX_CHOICES) } };
}

/** A value as it is compared: a name by its URI, a date with its zone, a buffer by its XML. */
export function comparable(value) {
  if (value instanceof XmlBuffer) return toCanonicalXml(value, { exclusive: true });
  if (value instanceof Date) return [value.getTime(), value.zoneMinutes, value.fraction];
  if (Array.isArray(value)) return value.map(comparable);
  if (Object(value) !== value || ArrayBuffer.isView(value)) return value;
  if ("localName" in value) return [value.namespaceURI, value.localName];
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, comparable(each)]));
}
