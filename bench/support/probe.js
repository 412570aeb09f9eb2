// Preloaded into a server under measurement. It answers its parent with what the process has used.
import { existsSync, readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";

/** On Linux `maxRSS` starts at the parent's size. */
function peakRss() {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}

process.on("message", async (question) => {
  if (question === "collect") {
    for (let pass = 0; pass < 3; pass++) await nextTurn(globalThis.gc());
  }
  const { user, system } = process.cpuUsage();
  process.send({
    cpuMicros: user + system,
    ...(question !== "cpu" && {
      ...process.memoryUsage(),
      peakRss: peakRss(),
      resources: process.getActiveResourcesInfo(),
      notes: globalThis.notes,
    }),
  });
});
process.on("disconnect", () => process.exit());
