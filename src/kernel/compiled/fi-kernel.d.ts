/** The build compiles assembly/fi-kernel.ts, and writes its bytes beside this file. */
export const BINARY: string;
