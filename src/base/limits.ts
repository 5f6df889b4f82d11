import { refuse } from "./errors.js";

/** Bounds on what input may cost. Lengths count bytes of UTF-8; `Infinity` lifts a limit. */
export interface Limits {
  /** Elements open at once. Default 100,000. */
  readonly maxDepth?: number | undefined;
  /** Attributes and namespace declarations on one element. Default 100,000. */
  readonly maxAttributes?: number | undefined;
  /** One name. Default 50,000. */
  readonly maxNameLength?: number | undefined;
  /** One text, attribute value, comment, instruction or DOCTYPE. Default 150,000,000. */
  readonly maxTextLength?: number | undefined;
  /** One document, or one piece of a split stream. Default 2^32. */
  readonly maxSize?: number | undefined;
  /** Growth through entities, attribute defaults and Fast Infoset indexes. Default 10,000,000. */
  readonly maxExpansion?: number | undefined;
  /** Entities open at once. Default 100. */
  readonly maxEntityDepth?: number | undefined;
  /** Repairs by `recover` in one document, or one piece of a split stream. Default 100,000. */
  readonly maxRepairs?: number | undefined;
}

export type SettledLimits = Readonly<Record<keyof Limits, number>>;

export const DEFAULT_LIMITS: SettledLimits = Object.freeze({
  maxDepth: 100_000,
  maxAttributes: 100_000,
  maxNameLength: 50_000,
  // 100 MiB in base64, with a CR LF after every 64 characters, is 144,179,202 bytes.
  maxTextLength: 150_000_000,
  maxSize: 2 ** 32,
  maxExpansion: 10_000_000,
  maxEntityDepth: 100,
  maxRepairs: 100_000,
});

/** V8 has no longer string, so no single value can be longer whatever the limits say. */
export const LONGEST_STRING: number = 2 ** 29 - 24;

const SUBJECTS: Record<keyof Limits, string> = {
  maxDepth: "Elements are nested too deeply",
  maxAttributes: "An element has too many attributes",
  maxNameLength: "A name is too long",
  maxTextLength: "A text or value is too long",
  maxSize: "The document is too large",
  maxExpansion: "Entities, attribute defaults or indexes add too much to the document",
  maxEntityDepth: "Entities are nested too deeply",
  maxRepairs: "The document needs too many repairs",
};

/** Entities are expanded by recursion, which the call stack must be able to hold. */
const DEEPEST_ENTITY = 500;

export function settleLimits(limits: Limits | undefined): SettledLimits {
  if (limits === undefined) return DEFAULT_LIMITS;
  const settled = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(limits) as [keyof Limits, unknown][]) {
    if (!Object.hasOwn(SUBJECTS, name)) throw new TypeError(`There is no limit named ${name}`);
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) {
      throw new RangeError(`limits.${name} must be a number, 0 or more`);
    }
    settled[name] = value;
  }
  settled.maxTextLength = Math.min(settled.maxTextLength, LONGEST_STRING);
  settled.maxEntityDepth = Math.min(settled.maxEntityDepth, DEEPEST_ENTITY);
  return settled;
}

export function exceed(limits: SettledLimits, name: keyof Limits): never {
  refuse("limit-exceeded", `${SUBJECTS[name]}: limits.${name} is ${limits[name]}`);
}

/**
 * Large documents use entities and defaults in proportion to their size, so the default allowance
 * grows with the input. An allowance that the caller chose is exact.
 */
const GROWTH_PER_INPUT_BYTE = 4;

/** Counts what a document gains beyond its own bytes. */
export class Expansion {
  private readonly limits: SettledLimits;
  private readonly growthPerByte: number;
  private total: number = 0;

  constructor(limits: SettledLimits) {
    this.limits = limits;
    this.growthPerByte =
      limits.maxExpansion === DEFAULT_LIMITS.maxExpansion ? GROWTH_PER_INPUT_BYTE : 0;
  }

  add(bytes: number, inputRead: number): void {
    this.total += bytes;
    if (this.total > this.limits.maxExpansion + inputRead * this.growthPerByte) {
      exceed(this.limits, "maxExpansion");
    }
    if (this.total + inputRead > this.limits.maxSize) exceed(this.limits, "maxSize");
  }

  /** Adds what was gained between two points of the input, unless any of it might be too much. */
  tryToAdd(bytes: number, firstRead: number, lastRead: number): boolean {
    const { maxExpansion, maxSize } = this.limits;
    const total = this.total + bytes;
    const fits =
      total <= maxExpansion + firstRead * this.growthPerByte && total + lastRead <= maxSize;
    if (fits) this.total = total;
    return fits;
  }

  /** After a piece of a stream, carries on only what that piece's own size does not pay for. */
  settle(inputRead: number): void {
    this.total = Math.max(this.total - inputRead * GROWTH_PER_INPUT_BYTE, 0);
  }

  reset(): void {
    this.total = 0;
  }
}

/** For `keyChecker`: what is often written in place of the guards that every reader has. */
export const MISPLACED_GUARDS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.keys(SUBJECTS).map((name) => [`limits.${name}`, name])),
  "limits.maxSize": "maxSize maxBytes maxLength sizeLimit limit",
  refuseDoctype: "refuseDtd rejectDoctype forbidDoctype forbidDtd disallowDoctype noDoctype noDtd",
};
