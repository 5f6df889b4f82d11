import type { XmlError } from "../../base/errors.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { contentBytes, Fragment } from "../../store/fragment.js";
import { type Range, storeOf } from "../../store/store.js";
import { RECORDS, type RecordValidation } from "../../xml/dtd/validation.js";
import type { Model } from "../model/model.js";
import { MODEL, type RootOptions, ROOTS, type Schema } from "../model/schema.js";
import { Plans } from "./plans.js";
import { Roots } from "./roots.js";
import { Validator } from "./validator.js";

const MOST_PROBLEMS = 1000;

/** Thrown through a validator, to stop it. */
const ENOUGH = new Error("Enough problems have been found");

function stop(): never {
  throw ENOUGH;
}

export function schemaOf(
  model: Model,
  onInvalid: (problem: XmlError) => void,
  { root }: RootOptions,
): Schema {
  const plans = new Plans(model);
  const roots = root === undefined ? undefined : new Roots(root);
  const validatorFor = (note: (problem: XmlError) => void, options?: RootOptions): Validator =>
    new Validator(
      plans,
      options?.root === undefined ? roots : new Roots(options.root),
      note,
      false,
    );
  const check = (range: Range): void => validatorFor(onInvalid).check(range);

  /** Returns false if `note` has had enough. */
  function findsAll(
    range: Range,
    note: (problem: XmlError) => void,
    options?: RootOptions,
  ): boolean {
    try {
      validatorFor(note, options).check(range);
      return true;
    } catch (error) {
      if (error !== ENOUGH) throw error;
      return false;
    }
  }

  function problems(buffer: XmlBuffer, options?: RootOptions): XmlError[] {
    const found: XmlError[] = [];
    findsAll(rangeOf(buffer), (problem) => found.push(problem) < MOST_PROBLEMS || stop(), options);
    return found;
  }

  const records: RecordValidation = {
    parse(parse, locates, isRepeatable) {
      if (locates || !isRepeatable) return records.checked(parse(true), locates);
      // Lines are counted only when there is something to place.
      const range = parse(false);
      if (!findsAll(range, stop)) check(parse(true));
      return range;
    },
    checked(range, keepsLocations) {
      check(range);
      return keepsLocations ? range : withoutLocations(range);
    },
    forStream: () => new Validator(plans, roots, onInvalid, true),
    withoutLocations,
  };
  return Object.freeze({
    check: (buffer: XmlBuffer, options?: RootOptions) =>
      validatorFor(onInvalid, options).check(rangeOf(buffer)),
    problems,
    [RECORDS]: records,
    [MODEL]: model,
    [ROOTS]: roots?.names,
  });
}

function withoutLocations(range: Range): Range {
  const { store } = range;
  const fragments = store.fragments.map((fragment) => {
    const { words, length, repeatCount, names } = fragment;
    const contents = fragment.contents();
    return new Fragment(
      { words, length, repeatCount, names, locations: undefined },
      contents,
      contentBytes(contents),
    );
  });
  return { ...range, store: storeOf(fragments, store.farEnds, store) };
}
