/** Only Node can give the kernel a string's code units quickly, so no bundle for the web has this. */
export { encodeUtf8 } from "./encode.js";
export { captureXml, enterContext, findDeclaration, measureLines, reset } from "./xml-kernel.js";
