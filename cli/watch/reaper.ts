// A process that cleans up after a watching command. Its input closes however that command ends, even by SIGKILL.
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { stopGroup } from "./process-group.js";

// Each line lists the process groups that are running.
let groups: number[] = [];
for await (const line of createInterface(process.stdin)) groups = JSON.parse(line) as number[];
await Promise.all(groups.map(stopGroup));
for (const folder of process.argv.slice(2)) rmSync(folder, { recursive: true, force: true });
