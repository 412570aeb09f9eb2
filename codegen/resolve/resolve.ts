import type { Api } from "../model/api.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { resolveApi } from "./api.js";
import { isDeclaration } from "./declaration.js";
import { At } from "./diagnostics/at.js";

/** Turns a design's default export into the model. With any error among the diagnostics, there is no model. */
export function resolve(design: unknown): { api?: Api; diagnostics: readonly Diagnostic[] } {
  const found = new Map<string, Diagnostic>();
  const declaration = isDeclaration(design) ? design : undefined;
  if (declaration?.kind !== "api") {
    new At(found, "default export", declaration?.site).report("not-an-api", { value: design });
    return { diagnostics: [...found.values()] };
  }
  const api = resolveApi(declaration, new At(found, "api", declaration.site));
  const diagnostics = [...found.values()];
  return diagnostics.some(({ severity }) => severity === "error") ? { diagnostics } : { api, diagnostics };
}
