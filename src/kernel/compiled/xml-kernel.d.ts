/** The build compiles assembly/xml-kernel.ts, and writes its bytes beside this file. */
export const BINARY: string;
