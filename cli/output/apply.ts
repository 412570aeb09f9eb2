import { mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { manifestName } from "./manifest.js";
import type { Plan } from "./plan.js";
import { removeDrafts, replaceFile } from "./replace-file.js";

function remove(folder: string, path: string): void {
  rmSync(join(folder, path), { force: true });
  for (let parent = dirname(path); parent !== "."; parent = dirname(parent)) {
    if (readdirSync(join(folder, parent)).length > 0) return;
    rmdirSync(join(folder, parent));
  }
}

/** Whenever this is cut short, the manifest names every file that goats wrote, so the next run can mend the folder. */
export function applyPlan({ folder, writes, removals, manifest }: Plan): void {
  const write = (path: string, contents: string): void => replaceFile(join(folder, path), contents, folder);
  mkdirSync(folder, { recursive: true });
  removeDrafts(folder);
  if (manifest) write(manifestName, manifest.during);
  for (const path of removals) remove(folder, path);
  for (const { path, contents } of writes) write(path, contents);
  if (manifest && manifest.after !== manifest.during) write(manifestName, manifest.after);
}
