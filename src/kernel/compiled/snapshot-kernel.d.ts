/** The build compiles assembly/snapshot-kernel.ts, and writes its bytes beside this file. */
export const BINARY: string;
