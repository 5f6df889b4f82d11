// Small bugs that XML code really has. Each takes a document, and is meant to give the same one.
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import xml2js from "xml2js";
import { toXml, XmlBuilder } from "xml-stream-buffer";
import { edit } from "xml-stream-buffer/edit";

/** Changes the values in one place: text that is all of its element, CDATA, an attribute, and so on. */
const inPlace = (place, change) => (document) => {
  const builder = new XmlBuilder();
  const changed = (here, value) => (here === place ? String(change(value)) : value);
  const events = [...document.events()];
  for (const [at, event] of events.entries()) {
    const { type, value } = event;
    const isSole = events[at - 1]?.type === "startElement" && events[at + 1]?.type === "endElement";
    if (type === "startElement") {
      const uris = new Map(Array.from(event.namespaces, ([p, uri]) => [p, changed("uri", uri)]));
      for (const [prefix, uri] of uris) builder.namespace(prefix, uri);
      builder.start(
        event.name.qualifiedName,
        event.attributes.map(({ name }, index) => [
          name.qualifiedName,
          changed("attribute", event.attributes.value(index)),
        ]),
      );
    } else if (type === "endElement") builder.end();
    else if (type === "text") builder.text(isSole ? changed("text", value) : value);
    else if (type === "cdata" || type === "comment") builder[type](changed(type, value));
    else if (type === "typedValue") builder.typedValue(value);
    else if (type === "processingInstruction") {
      builder.processingInstruction(event.target, changed("instruction", event.data));
    }
  }
  return builder.finish();
};

const onText = (change) => (document) => change(toXml(document));

/** Changes every element of a draft, innermost first. */
const onElements = (change) => (document) =>
  edit(document, (draft) => {
    const visit = (node) => node.type === "element" && (node.children.forEach(visit), change(node));
    draft.children.forEach(visit);
  });

const ifMatching = (pattern, change) => (value) => (pattern.test(value) ? change(value) : value);
const attempt = (change) => (value) => {
  try {
    return change(value);
  } catch {
    return value;
  }
};
const nameOf = (node) => node.name?.qualifiedName;

const VALUE_BUGS = {
  "drops leading zeros": ifMatching(/^\d{1,9}$/, Number),
  "rounds a large integer": ifMatching(/^[1-9]\d{0,19}$/, Number),
  "wraps at 32 bits": ifMatching(/^[1-9]\d{0,14}$/, (value) => value | 0),
  "drops trailing zeros": ifMatching(/^[1-9]\d?\.\d{1,3}$/, Number),
  "drops a plus sign": ifMatching(/^\+[1-9]\d*$/, BigInt),
  "expands an exponent": ifMatching(/^\d+e\d$/i, Number),
  "reads hexadecimal": ifMatching(/^0x[\da-f]+$/i, Number),
  "loses the sign of zero": ifMatching(/^-0$/, Number),
  "respells a boolean": ifMatching(/^(true|false)$/i, (value) => value.toLowerCase()),
  "takes false for absent": ifMatching(/^false$/, () => ""),
  "takes null for absent": ifMatching(/^null$/, () => ""),
  "takes undefined for absent": ifMatching(/^undefined$/, () => ""),
  "rewrites JSON": ifMatching(
    /^[[{]/,
    attempt((value) => JSON.stringify(JSON.parse(value))),
  ),
  "revives a date": ifMatching(
    /^\d{4}-\d\d-\d\dT[\d:.Z+-]+$/,
    attempt((value) => new Date(value).toISOString()),
  ),
  "normalises a URL": ifMatching(
    /^https?:\S+$/i,
    attempt((value) => new URL(value).href),
  ),
  "unescapes twice": (value) => value.replaceAll("&lt;", "<"),
  "expands a character reference": (value) =>
    value.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  "expands an HTML entity": (value) => value.replaceAll("&nbsp;", "\xa0"),
  "strips tags": (value) => value.replace(/<\/?[a-z]+>/g, ""),
  "uses data as a replacement": (value) => "{}".replace("{}", value),
  "fills in a template": (value) => value.replace(/\{\{\w+\}\}/g, ""),
  "formats as printf does": (value) => value.replace(/%[sd]/g, ""),
  "reads backslash escapes": (value) => value.replaceAll("\\n", "\n"),
  "decodes percent escapes": attempt(decodeURIComponent),
  "normalises to NFC": (value) => value.normalize("NFC"),
  "folds compatible characters": (value) =>
    value.normalize("NFC") === value ? value.normalize("NFKC") : value,
  "goes through upper case": (value) =>
    value === value.toLowerCase() ? value.toUpperCase().toLowerCase() : value,
  "takes a no-break space for a space": (value) => value.replaceAll("\xa0", " "),
  "drops zero-width characters": (value) => value.replace(/[\u200b\ufeff]/g, ""),
  trims: (value) => value.trim(),
  "cuts at 255": (value) => value.slice(0, 255).toWellFormed(),
};

const ANYWHERE = [
  "unescapes twice",
  "uses data as a replacement",
  "normalises to NFC",
  "drops leading zeros",
];

const fastXmlParser = (options) => {
  const settings = {
    preserveOrder: true,
    ignoreAttributes: false,
    trimValues: false,
    parseTagValue: false,
    ...options,
  };
  return onText((text) => new XMLBuilder(settings).build(new XMLParser(settings).parse(text)));
};

/** Each is a transform, and the constraints under which it is tried, if they are not the defaults. */
export const BUGS = {
  ...Object.fromEntries(
    Object.entries(VALUE_BUGS).flatMap(([name, change]) =>
      [
        "text",
        "attribute",
        ...(ANYWHERE.includes(name) ? ["cdata", "comment", "instruction"] : []),
      ].map((place) => [`${name}, in ${place}`, [inPlace(place, change)]]),
    ),
  ),
  "decodes a namespace's URI": [inPlace("uri", attempt(decodeURIComponent))],
  "folds the case of a namespace's URI": [inPlace("uri", (uri) => uri.toLowerCase())],

  "strips comments inside CDATA too": [
    onText((text) => text.replace(/<!--.*?-->/gs, "")),
    { kinds: ["element", "text", "cdata"] },
  ],
  "strips comments, when there are real ones": [
    onText((text) =>
      text.replace(/<!\[CDATA\[.*?]]>/gs, (section) => section.replace(/<!--.*?-->/gs, "")),
    ),
    { ignoreComments: true },
  ],
  "strips a declaration wherever it stands": [onText((text) => text.replace(/<\?xml .*?\?>/g, ""))],
  "expands empty tags inside CDATA too": [
    onText((text) => text.replace(/<(\w+)\/>/g, "<$1></$1>")),
  ],
  "minifies between tags": [onText((text) => text.replace(/>\s+</g, "><"))],
  "does not escape an escaped ampersand": [onText((text) => text.replace(/&amp;(\w+;)/g, "&$1"))],
  "writes a tab raw in an attribute": [onText((text) => text.replaceAll("&#x9;", "\t"))],
  "ends a DOCTYPE at its first >": [
    onText((text) => text.replace(/<!DOCTYPE[^>]*>/, "")),
    { doctype: true },
  ],
  "drops defaults along with the DOCTYPE": [
    (document) => {
      const builder = new XmlBuilder();
      const startElement = (name, all) =>
        builder.start(
          name,
          [...all].filter((_, at) => all.isSpecified(at)),
        );
      document.replay({ ...builder.handler, doctype: undefined, startElement });
      return builder.finish();
    },
    { doctype: true },
  ],

  "drops a sibling that equals the one before": [
    onElements((element) => {
      const spelled = element.children.map((child) =>
        JSON.stringify(child, (_, part) => (typeof part === "bigint" ? String(part) : part)),
      );
      element.children = element.children.filter(
        (child, at) => child.type !== "element" || spelled[at] !== spelled[at - 1],
      );
    }),
  ],
  "groups children by name": [
    onElements(({ children }) => {
      const names = children.map(nameOf);
      if (!names.includes(undefined)) {
        children.sort((a, b) => names.indexOf(nameOf(a)) - names.indexOf(nameOf(b)));
      }
    }),
  ],
  "lets a child overwrite an attribute of its name": [
    onElements((element) => {
      element.attributes = element.attributes.filter(
        (one) => !element.children.map(nameOf).includes(nameOf(one)),
      );
    }),
  ],
  "keys attributes by local name": [
    onElements((element) => {
      element.attributes = [
        ...new Map(element.attributes.map((one) => [one.name.localName, one])).values(),
      ];
    }),
  ],
  "keys attributes in a plain object": [
    onElements((element) => {
      const byName = {};
      for (const one of element.attributes) byName[nameOf(one)] = one;
      element.attributes = Object.values(byName);
    }),
  ],
  "drops empty attributes": [
    onElements(
      (element) => (element.attributes = element.attributes.filter(({ value }) => value !== "")),
    ),
  ],
  "unwraps a child of its parent's name": [
    onElements((element) => {
      const [only, second] = element.children;
      if (only && !second && nameOf(only) === nameOf(element)) element.children = only.children;
    }),
  ],
  "folds the case of names": [
    onElements(({ name }) => (name.localName = name.localName.toLowerCase())),
  ],

  "fast-xml-parser, by default": [
    onText((text) => new XMLBuilder().build(new XMLParser().parse(text))),
  ],
  "fast-xml-parser's parseTagValue": [
    fastXmlParser({ parseTagValue: true }),
    { kinds: ["element", "text"], names: ["a", "b"] },
  ],
  "fast-xml-parser's trimValues": [
    fastXmlParser({ trimValues: true }),
    { kinds: ["element", "text"], names: ["a", "b"] },
  ],
  "xml2js, by default": [
    onText((text) => {
      let result;
      xml2js.parseString(text, (error, value) => (result = error ?? value));
      return new xml2js.Builder({ renderOpts: { pretty: false } }).buildObject(result);
    }),
    { kinds: ["element", "text"], names: ["a", "b"], namespaces: false },
  ],
};

export const SOUND = {
  "a copy through events": inPlace("none", String),
  "a walk that changes nothing": onElements(
    (element) => (element.children = [...element.children]),
  ),
  text: onText(String),
};
