/** Compares a document with what a binding made of it, and knows nothing of bindings. */

const nameOf = ({ namespaceURI, localName }) => `{${namespaceURI}}${localName}`;
const wordsOf = (text) => text.split(/[ \t\r\n]+/).filter(Boolean);
const NIL = /^\{.*XMLSchema-instance\}nil$/;
const TYPE = /^\{.*XMLSchema-instance\}type$/;

function treeOf(buffer) {
  const open = [{ children: [], texts: [""], scope: {} }];
  let declared = {};
  const text = (value) => void open.at(-1).texts.push(open.at(-1).texts.pop() + value);
  buffer.replay({
    startPrefixMapping: (prefix, uri) => void (declared[prefix] = uri),
    startElement(name, given) {
      const parent = open.at(-1);
      const attributes = new Map(
        Array.from({ length: given.length }, (_, at) => [nameOf(given.name(at)), given.value(at)]),
      );
      const scope = { ...parent.scope, ...declared };
      const element = { name: nameOf(name), attributes, children: [], texts: [""], scope };
      declared = {};
      parent.children.push(element);
      parent.texts.push("");
      open.push(element);
    },
    endElement: () => void open.pop(),
    text,
    cdata: text,
  });
  return open[0].children[0];
}

/** What a word could mean: itself, a truth value, a number, bytes, a time or a qualified name. */
function meaningsOf(word, scope) {
  const meanings = [word, `truth ${{ 1: "true", 0: "false" }[word] ?? word}`];
  const decimal = /^([+-]?)0*(\d*)(?:\.(\d*?)0*)?$/.exec(word);
  if (decimal !== null) {
    const digits = `${decimal[2]}.${decimal[3] ?? ""}`;
    meanings.push(`decimal ${decimal[1] === "-" && digits !== "." ? "-" : ""}${digits}`);
  }
  if (/^([\da-f]{2})+$/i.test(word)) meanings.push(`bytes ${word.toUpperCase()}`);
  if (/^-?\d.*(Z|[+-]00:00)$/.test(word)) meanings.push(`time ${word.replace(/Z$|.00:00$/, "")}`);
  const [localName, prefix = ""] = word.split(":").reverse();
  if (prefix === "" || prefix in scope) meanings.push(`name {${scope[prefix] ?? ""}}${localName}`);
  return meanings;
}

function isSameValue(before, after, from, to) {
  const [old, fresh] = [wordsOf(before), wordsOf(after)];
  const isBase64 = /^[\w+/=]+$/.test(after) && after.length % 4 === 0;
  if (isBase64 && old.join("") === after) return true;
  const isSameWord = (word, at) =>
    meaningsOf(word, from.scope).some((each) => meaningsOf(fresh[at], to.scope).includes(each)) ||
    (/[.e]/i.test(word + fresh[at]) && isSameFloat(Number(word), Number(fresh[at])));
  return old.length === fresh.length && old.every(isSameWord);
}

const isSameFloat = (a, b) => a === b || Math.fround(a) === Math.fround(b);

/** What `after` lacks, or has gained. `schemas` is their text, where defaults are looked for. */
export function losses(before, after, schemas: string): string[] {
  const found = [];
  const defaults = Array.from(
    schemas.matchAll(/\b(?:default|fixed)\s*=\s*(["'])(.*?)\1/gs),
    (match) => match[2],
  );
  const isDefault = (value, to) =>
    defaults.some(
      (each) => isSameValue(each, value, to, to) || each.split(":")[1] === value.split(":").at(-1),
    );
  const mayReorder = /<(\w+:)?all\b/.test(schemas);

  function compare(from, to, path) {
    for (const [name, value] of from.attributes) {
      const kept = to.attributes.get(name) ?? (NIL.test(name) ? "false" : undefined);
      // A simple value has no place for its `xsi:type`.
      if (kept === undefined && TYPE.test(name) && from.children.length === 0) continue;
      if (kept === undefined || !isSameValue(value, kept, from, to)) {
        found.push(`${path}/@${name}: ${value} became ${kept}`);
      }
    }
    for (const name of to.attributes.keys()) {
      if (!from.attributes.has(name)) found.push(`${path}/@${name} is new`);
    }
    const names = ({ children }) => children.map(({ name }) => name).join(" ");
    if (mayReorder && names(from) !== names(to)) {
      for (const { children } of [from, to]) children.sort((a, b) => a.name.localeCompare(b.name));
    }
    if (names(from) !== names(to)) return found.push(`${path}: ${names(from)} became ${names(to)}`);
    const isFilled = from.texts.length === 1 && from.texts[0] === "" && isDefault(to.texts[0], to);
    from.texts.forEach((text, at) => {
      if (!isFilled && !isSameValue(text, to.texts[at], from, to)) {
        found.push(`${path}: ${text} became ${to.texts[at]}`);
      }
    });
    from.children.forEach((child, at) => compare(child, to.children[at], `${path}/${child.name}`));
  }

  const [from, to] = [before, after].map(treeOf);
  if (from.name !== to.name) return [`${from.name} became ${to.name}`];
  compare(from, to, from.name);
  return found;
}
