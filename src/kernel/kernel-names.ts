import { decodeUtf8 } from "../base/bytes.js";
import type { MemoryText } from "../base/platform.js";
import { isNcName } from "../infoset/characters.js";
import { onForget, remember } from "../infoset/name-cache.js";
import { BYTES_PER_NAME, internString, Name } from "../infoset/names.js";
import { NOTHING } from "../store/fragment.js";
import { Address, AtomField, Most, NameField, Row } from "./memory-map.js";

const BYTES_PER_ATOM = 48;

/** The strings and names that the kernel's numbers stand for. Each is made when first needed. */
export class KernelNames {
  /** Whether the kernel must empty its own tables before the next run. */
  isStale: boolean = true;
  private readonly bytes: Uint8Array;
  private readonly ints: Int32Array;
  private readonly text: MemoryText;
  private atoms: (string | undefined)[] = [];
  private names: (Name | undefined)[] = [];
  private guests: readonly Name[] = NOTHING;

  constructor(bytes: Uint8Array, ints: Int32Array, text: MemoryText) {
    this.bytes = bytes;
    this.ints = ints;
    this.text = text;
    // A run may be under way, and must go on seeing one object for each name.
    onForget(() => (this.isStale = true));
  }

  clear(): void {
    this.atoms = [];
    this.names = [];
    this.isStale = false;
  }

  /** An end tag must give the very name that its start tag gave. */
  setGuests(guests: readonly Name[]): void {
    this.guests = guests;
  }

  /** Lets go of what only the last run needed. */
  release(): void {
    this.guests = NOTHING;
  }

  /** The names of the fragment that is being taken. */
  ofFragment(count: number): Name[] {
    const { ints, names } = this;
    const list = new Array<Name>(count);
    for (let slot = 0; slot < count; slot++) {
      const index = ints[Address.Slots / 4 + slot];
      const name = (index < names.length ? names[index] : undefined) ?? this.nameAt(index);
      name.noteUse();
      list[slot] = name;
    }
    return list;
  }

  /** The text of an atom that is known to be UTF-8. */
  textOf(atom: number): string {
    const index = (atom - Address.Atoms) / Row.Atom;
    while (this.atoms.length <= index) this.atoms.push(undefined);
    return (this.atoms[index] ??= internString(this.decode(atom)));
  }

  /** U+FFFD is refused too: it stands for bytes that are not UTF-8, or for half a character. */
  isName(atom: number): boolean {
    const text = this.decode(atom);
    return isNcName(text) && !text.includes("\ufffd");
  }

  private decode(atom: number): string {
    const { bytes, ints } = this;
    const start = ints[atom / 4 + AtomField.Start];
    const end = start + ints[atom / 4 + AtomField.Length];
    remember(BYTES_PER_ATOM + end - start);
    let at = start;
    while (at < end && bytes[at] < 0x80) at++;
    return at === end ? this.text.latin1(start, end) : decodeUtf8(bytes, start, end);
  }

  private nameAt(index: number): Name {
    if (index < Most.Guests) return this.guests[index];
    const { ints, names } = this;
    const row = (Address.Names + Row.Name * index) / 4;
    remember(BYTES_PER_NAME);
    while (names.length <= index) names.push(undefined);
    return (names[index] = new Name(
      this.textOf(ints[row + NameField.Prefix]),
      this.textOf(ints[row + NameField.Uri]),
      this.textOf(ints[row + NameField.Local]),
    ));
  }
}
