import { expect } from "vitest";
import type { Api, Method } from "../../../codegen/model/api.js";
import type { Field } from "../../../codegen/model/types.js";
import { fieldsOf } from "../../../codegen/model/walk.js";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { api, method, service } from "../../../dsl/index.js";

/** A design whose one method is `s.m`. Its options are untyped, as `goats gen` takes them. */
export function withMethod(options: object, serviceOptions: object = {}, apiOptions: object = {}): unknown {
  const methods = { m: method({ http: "POST /", ...options }) };
  return api("test", { services: [service("s", { methods, ...serviceOptions })], ...apiOptions });
}

/** A design whose one payload has the field `f`. */
export function withField(schema: unknown): unknown {
  return withMethod({ payload: { f: schema } });
}

export function modelOf(design: unknown): Api {
  const { api: model, diagnostics } = resolve(design);
  expect(diagnostics).toEqual([]);
  return model!;
}

export function methodOf(...options: Parameters<typeof withMethod>): Method {
  return modelOf(withMethod(...options)).services[0]!.methods[0]!;
}

export function fieldOf(schema: unknown): Field {
  const model = modelOf(withField(schema));
  return fieldsOf(model.services[0]!.methods[0]!.payload, model.types)![0]!;
}

/** A code, a design whose only diagnostic it is, and text that the diagnostic holds. Some need a lock file. */
export type Mistake = readonly [code: string, design: unknown, text: string, lock?: string];
