#!/usr/bin/env node
import { run } from "./run.js";

// A write that fails rejects its own promise; unheard, the event would end the process with a
// trace.
process.stdout.on("error", () => undefined);
process.exitCode = await run(process.argv.slice(2), process);
