// The setup of the project "no-kernel", whose tests run as they would with no WebAssembly.
import { afterAll, expect } from "vitest";
import { kernelSwitch } from "../../src/kernel/loader.js";

kernelSwitch.isOn = false;
afterAll(() => expect(kernelSwitch.bytesTaken).toBe(0));
