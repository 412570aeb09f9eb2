import { setTimeout as delay } from "node:timers/promises";
import v8 from "node:v8";
import vm from "node:vm";

v8.setFlagsFromString("--expose-gc");
const collectGarbage = vm.runInNewContext("gc");

export async function heldBytes() {
  // A buffer is freed a turn after the collection that found it.
  for (let pass = 0; pass < 2; pass++) await delay(10, collectGarbage());
  // A server that is still reading has made more garbage meanwhile.
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
