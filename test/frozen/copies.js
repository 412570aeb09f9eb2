import { readdirSync } from "node:fs";

/** The frozen copies of the harbor, oldest first. `v1` is the cellar. */
export const copies = readdirSync(import.meta.dirname)
  .filter((name) => /^v\d/.test(name) && name !== "v1")
  .sort(new Intl.Collator("en", { numeric: true }).compare);
