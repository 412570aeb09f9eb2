// System files run side by side, each in a process of its own. Work that several need is done by the first that asks.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inject } from "vitest";

function claims(folder: string) {
  try {
    mkdirSync(folder);
    return true;
  } catch (error) {
    if (existsSync(folder)) return false;
    throw error;
  }
}

/** Every caller gets the text that `work` gave, or its failure. */
export async function oncePerRun(name: string, work: () => Promise<string>): Promise<string> {
  const folder = join(inject("runFolder"), encodeURIComponent(name));
  const [draft, outcome] = [join(folder, "draft.json"), join(folder, "outcome.json")];
  if (claims(folder)) {
    const result = await work().then(
      (value) => ({ value }),
      (error: unknown) => ({ error: String(error) }),
    );
    writeFileSync(draft, JSON.stringify(result));
    renameSync(draft, outcome);
  }
  // An import has no time limit, so a waiting file needs its own, in case the working one was killed.
  for (const deadline = Date.now() + 900_000; !existsSync(outcome); await sleep(100)) {
    if (Date.now() > deadline) throw new Error(`Another test file began "${name}", and did not finish it.`);
  }
  const { value, error } = JSON.parse(readFileSync(outcome, "utf8"));
  if (error) throw new Error(error);
  return value;
}
