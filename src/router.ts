/**
 * Give one message to many subscribers in one pass: each is called with the elements at its path.
 *
 * @packageDocumentation
 */
export type { Subscriber } from "./router/delivery.js";
export { Router } from "./router/router.js";
