/** Capture and replay, taking turns: what has arrived is parsed into a batch, played, and let go. */
import { asBytes, ChunkReader } from "../../base/chunks.js";
import { Player } from "../../buffer/player.js";
import { type Handler, type IterableAttributes, requireHandler } from "../../infoset/handler.js";
import { BatchReader } from "./batch-reader.js";
import type { StreamOptions } from "./options.js";
import type { XmlSource } from "./stream.js";

/**
 * Gives a handler the events of `parseXml` and `replay` while the input arrives, in flat memory. Each
 * promise that it returns is awaited, and no input is read meanwhile. `maxSize` has no default.
 */
export async function replayStream(
  source: XmlSource,
  handler: Handler<IterableAttributes>,
  options: StreamOptions = {},
): Promise<void> {
  const chunks = new ChunkReader<string | Uint8Array>(source, options.signal);
  await chunks.use(async () => {
    requireHandler(handler);
    const batches = new BatchReader(options);
    const player = new Player(handler, false, true, options.signal);
    while (!batches.isOver) {
      const filling = batches.fillFrom(chunks);
      if (filling !== undefined) await filling;
      if (!playNext(batches, player)) await player.playOn();
      batches.finishBatch(player.isStopped);
    }
  });
}

/**
 * As `replayStream`, for code that is handed its chunks. It awaits nothing. After `STOP` its calls
 * do nothing, and after an error, the handler's too, each throws that error.
 */
export class PushParser {
  readonly #batches: BatchReader;
  readonly #player: Player;
  #fault: { readonly error: unknown } | undefined = undefined;
  #isBusy: boolean = false;

  constructor(handler: Handler<IterableAttributes>, options: StreamOptions = {}) {
    requireHandler(handler);
    this.#batches = new BatchReader(options);
    this.#player = new Player(handler, false, false, options.signal);
  }

  /** Delivers every token that is whole before it returns. It keeps nothing of the chunk itself. */
  write(chunk: string | Uint8Array | ArrayBuffer): void {
    this.#play(chunk, false);
  }

  /** Ends the input, and throws if the document is not whole. */
  end(): void {
    this.#play("", true);
  }

  #play(chunk: string | Uint8Array | ArrayBuffer, isEnd: boolean): void {
    const batches = this.#batches;
    if (this.#fault !== undefined) throw this.#fault.error;
    if (this.#isBusy) {
      throw new TypeError("This parser is inside one of its own events, or was cut short there");
    }
    if (this.#player.isStopped || (batches.isOver && isEnd)) return;
    if (batches.isOver) throw new TypeError("This parser has ended");
    this.#isBusy = true;
    try {
      if (isEnd) batches.end();
      else batches.write(asBytes(chunk));
      do {
        playNext(batches, this.#player);
        batches.finishBatch(this.#player.isStopped);
      } while (batches.hasInput);
    } catch (error) {
      this.#fault = { error };
      throw error;
    }
    this.#isBusy = false;
  }
}

/** Gives the player the next batch, if there is one, and returns whether it has all been played. */
function playNext(batches: BatchReader, player: Player): boolean {
  const batch = batches.read();
  return batch === undefined || player.load(batch, batches.isWhole, batches.locates).play();
}
