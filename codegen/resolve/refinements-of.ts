// This module is `goats/internal/v1/design` and `v2/design`, so all that it exports is promised to generated code.
import { closuresOf } from "./design-steps.js";
import { outline } from "./outline.js";

/** The design's refinements and then its steps, in the order by which generated code calls them. */
export function refinementsOf(design: unknown, fingerprint: string): object[] {
  // An ES module that imports a compiled CommonJS design gets its whole exports object.
  const current = outline((design as { default?: unknown } | null | undefined)?.default ?? design);
  if (current.fingerprint !== fingerprint) {
    throw new Error("The design has changed since this code was generated from it: run goats gen.");
  }
  return closuresOf(current);
}
