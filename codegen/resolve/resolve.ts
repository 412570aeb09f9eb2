import type { Api } from "../model/api.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { resolveApi } from "./api.js";
import { isDeclaration } from "./declaration.js";
import { At, Findings } from "./diagnostics/at.js";

/**
 * Turns a design's default export, and the text of its `goats.lock.json`, into the model. With any error among the
 * diagnostics, there is no model.
 */
export function resolve(design: unknown, lock?: string): { api?: Api; diagnostics: readonly Diagnostic[] } {
  const findings = new Findings();
  const declaration = isDeclaration(design) ? design : undefined;
  if (declaration?.kind !== "api") {
    new At(findings, "default export", declaration?.site).report("not-an-api", { value: design });
    return { diagnostics: [...findings.diagnostics.values()] };
  }
  const api = resolveApi(declaration, lock, new At(findings, "api", declaration.site));
  const diagnostics = [...findings.diagnostics.values()];
  return diagnostics.some(({ severity }) => severity === "error") ? { diagnostics } : { api, diagnostics };
}
