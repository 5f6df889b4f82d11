/** The build compiles assembly/write-kernel.ts, and writes its bytes beside this file. */
export const BINARY: string;
