import { parentPort, workerData } from "node:worker_threads";
import { unpack } from "xml-stream-buffer";
import { replaySum } from "./consumers.js";

const buffer = unpack(workerData);
parentPort.on("message", (replays) => {
  let sum = 0;
  for (let count = 0; count < replays; count++) sum += replaySum(buffer);
  parentPort.postMessage(sum);
});
