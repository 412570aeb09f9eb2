// Preloaded into a command under measurement. It leaves the peak of its memory, in bytes, on descriptor 3.
import { writeSync } from "node:fs";

process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS * 1024)));
