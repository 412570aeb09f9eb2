import { api, method, service } from "goats/dsl";
import { emitOpenApi } from "../../../../../codegen/transports/http/openapi/openapi.js";
import { resolve } from "../../../../../codegen/resolve/resolve.js";

export function modelOf(design: unknown) {
  const { api: model, diagnostics } = resolve(design);
  if (!model) throw new Error(diagnostics.map(({ place, message }) => `${place.path}: ${message}`).join("\n"));
  return model;
}

export const filesOf = (design: unknown) => emitOpenApi(modelOf(design)).files;
export const documentOf = (design: unknown) => JSON.parse(filesOf(design)[0]!.contents);

export const designOf = (methods: Record<string, ReturnType<typeof method>>, options = {}) =>
  api("shop", { services: [service("things", { methods })], ...options });
