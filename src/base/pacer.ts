import { nextTurn } from "#platform";

const TURN_MILLISECONDS = 8;

/** Lets work that awaits nothing slow still give timers and I/O a turn. */
export class Pacer {
  private turnStart: number = performance.now();

  get isDue(): boolean {
    return performance.now() - this.turnStart > TURN_MILLISECONDS;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.turnStart = performance.now();
  }
}
