// Preloaded into a server under measurement. It answers its parent with what the process has used.
import { setImmediate as nextTurn } from "node:timers/promises";

process.on("message", async (question) => {
  if (question === "collect") {
    for (let pass = 0; pass < 3; pass++) await nextTurn(globalThis.gc());
  }
  const { user, system } = process.cpuUsage();
  process.send({
    cpuMicros: user + system,
    ...(question !== "cpu" && {
      ...process.memoryUsage(),
      peakRss: process.resourceUsage().maxRSS * 1024,
      resources: process.getActiveResourcesInfo(),
      notes: globalThis.notes,
    }),
  });
});
process.on("disconnect", () => process.exit());
