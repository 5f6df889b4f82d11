/** The compiled kernel, in base64. The build writes binary.js. */
export const KERNEL_BASE64: string;
