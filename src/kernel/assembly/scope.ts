/** The namespaces in scope. Each prefix's atom says what it stands for, so there is no search. */
import { Address, Most, Row } from "../memory-map.js";
import { Atom, EMPTY, nameOf, NameRow, XML_PREFIX, XML_URI } from "./atoms.js";

@unmanaged
class BindingRow {
  name!: NameRow;
  /** What the prefix stood for before. */
  hidden!: Atom | null;
}

export let bindingCount = 0;

/** @inline */
function bindingAt(index: i32): BindingRow {
  return changetype<BindingRow>((Address.Bindings + Row.Binding * index) as usize);
}

/** @inline */
export function declarationAt(index: i32): NameRow {
  return bindingAt(index).name;
}

/** Namespaces in XML §3 and §5, for the element whose declarations start at `first`. */
export function bind(prefix: Atom, uri: Atom, first: i32): bool {
  const isReserved = prefix.isReserved || uri.isReserved;
  if (isReserved && !(prefix === XML_PREFIX && uri === XML_URI)) return false;
  if ((uri === EMPTY && prefix !== EMPTY) || bindingCount === Most.Bindings) return false;
  // A stale `boundAt` points at some other prefix's row, or past the last.
  const last = prefix.boundAt - 1;
  if (last >= first && last < bindingCount && declarationAt(last).prefix === prefix) return false;
  const name = nameOf(prefix, uri, EMPTY);
  if (name === null) return false;
  const row = bindingAt(bindingCount++);
  row.name = name;
  row.hidden = prefix.uri;
  prefix.uri = uri;
  prefix.boundAt = bindingCount;
  return true;
}

/** Ends every declaration from the one at `count` on. */
export function unbind(count: i32): void {
  while (bindingCount > count) {
    const row = bindingAt(--bindingCount);
    row.name.prefix.uri = row.hidden;
  }
}

/** Goes with emptying the atoms, which say what each prefix stands for. */
export function forgetBindings(): void {
  bindingCount = 0;
}

/** What a qualified name means here, or null if its prefix is unbound. @inline */
export function resolve(atom: Atom): NameRow | null {
  const uri = atom.prefix.uri;
  const last = atom.name;
  if (last !== null) {
    if (last.uri === uri) return last;
  }
  return uri === null ? null : (atom.name = nameOf(atom.prefix, uri, changetype<Atom>(atom.local)));
}

/** The same for an attribute, which without a prefix is in no namespace. @inline */
export function resolveAttribute(atom: Atom): NameRow | null {
  if (atom.prefix !== EMPTY) return resolve(atom);
  const known = atom.bareName;
  return known !== null ? known : (atom.bareName = nameOf(EMPTY, EMPTY, atom));
}
