import type { Readable, Writable } from "node:stream";

/** The standard streams. */
export interface Terminal {
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Writable & { readonly isTTY?: boolean };
  readonly stderr: Writable & { readonly isTTY?: boolean };
}

/** The command line is wrong: exit code 2. */
export class UsageError extends Error {}

/** The work cannot be done: exit code 1. The message starts with the file that it is about. */
export class Failure extends Error {}

const LARGE_INPUT = 8_000_000;
const STEP = 1_000_000;
const CLEAR_LINE = "\r\x1b[K";

/** Shows how much of a large input has been read, if someone is there to see it. */
export class Progress {
  private readonly stderr: Terminal["stderr"];
  private readonly label: string;
  private readonly total: number;
  private read: number = 0;
  private shownAt: number = 0;

  /** `total` is 0 if it is not known. */
  constructor({ stderr }: Terminal, label: string, total: number) {
    this.stderr = stderr;
    this.label = label;
    this.total = total;
  }

  advance(bytes: number): void {
    this.read += bytes;
    const isLarge = Math.max(this.read, this.total) >= LARGE_INPUT;
    if (this.stderr.isTTY !== true || !isLarge || this.read - this.shownAt < STEP) return;
    this.shownAt = this.read;
    const share = this.total === 0 ? "" : ` (${Math.floor((100 * this.read) / this.total)}%)`;
    this.stderr.write(`${CLEAR_LINE}${this.label}: ${Math.floor(this.read / STEP)} MB${share}`);
  }

  clear(): void {
    if (this.shownAt > 0) this.stderr.write(CLEAR_LINE);
  }
}
