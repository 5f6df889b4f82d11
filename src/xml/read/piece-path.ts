import type { Location } from "../../infoset/handler.js";
import { Level, Outcome } from "../../kernel/memory-map.js";
import type { XmlKernel } from "../../kernel/xml-kernel.js";
import { type Fragment, NOTHING } from "../../store/fragment.js";
import { type FastPath, NOWHERE } from "./fast-path.js";
import type { Parser } from "./parser.js";

/** Has the kernel capture whole elements between the tags that a splitter's scanner reads. */
export class PiecePath {
  /** What the last capture gave. */
  fragments: readonly Fragment[] = NOTHING;
  private readonly parser: Parser;
  private readonly path: FastPath;
  /** The kernel's turn when it last ended a piece, and when it ended the last capture. */
  private keptTurn: number = -1;
  private turn: number = -1;
  private growth: number = 0;

  constructor(parser: Parser) {
    this.parser = parser;
    this.path = parser.scanner.fastPath;
  }

  /** Captures the element at `at`, and returns where it ends, or `at` if it cannot. */
  element(kernel: XmlKernel, at: number): number {
    const { path } = this;
    const place = this.place();
    const canResume = this.keptTurn === kernel.turn && path.holdsWindow;
    if (canResume) kernel.resume(NOTHING);
    return this.capture(
      kernel,
      at,
      Level.Element,
      place,
      canResume || path.prepare(kernel, at, NOTHING),
    );
  }

  /** The same for whole siblings, with all between them, up to no further than `limit`. */
  siblings(kernel: XmlKernel, at: number, limit: number): number {
    return this.capture(
      kernel,
      at,
      Level.Content,
      this.place(),
      this.path.prepare(kernel, at, NOTHING, limit),
    );
  }

  /** Whether the last capture can stand. If so, it must be used. */
  keep(start: number, end: number): boolean {
    if (!this.path.accountFor(this.growth, start, end)) return false;
    this.keptTurn = this.turn;
    return true;
  }

  /** It may use the kernel, so it comes before all else. */
  private place(): Location {
    const { settings, input } = this.parser;
    return settings.locates ? input.location() : NOWHERE;
  }

  private capture(
    kernel: XmlKernel,
    at: number,
    level: Level,
    place: Location,
    isReady: boolean,
  ): number {
    const { depth } = this.parser.scanner.tags;
    const end = isReady ? this.path.capture(kernel, at, level, depth, place) : at;
    this.fragments = kernel.collect();
    // After a piece that it gave up on, the kernel has elements open, and must start afresh.
    this.keptTurn = -1;
    this.turn = kernel.turn;
    this.growth = kernel.outcome(Outcome.Growth);
    return kernel.outcome(Outcome.Depth) === 0 ? end : at;
  }
}
