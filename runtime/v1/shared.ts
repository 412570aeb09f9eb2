// What generated code that both sides import needs. Nothing here loads the server, or Zod.
import type { Endpoint, TypedEndpoint } from "../endpoint/endpoint.js";
import * as interceptors from "../endpoint/intercept.js";
import type { InterceptorDesign } from "../endpoint/interceptor-call.js";

export type { SecuredContext } from "../context.js";
export type { Endpoints, StreamingInput } from "../endpoint/endpoint.js";
export type { Call, InterceptorDesign, MapMessage } from "../endpoint/interceptor-call.js";
export {
  designedBodyError,
  designedError,
  type BodyError,
  type BodyErrorBase,
  type ErrorBase,
  type ErrorDesign,
} from "../errors/designed-error.js";
export { withDefaults } from "../errors/with-defaults.js";
export type { Binding, SchemeBinding } from "../wire/binding.js";
export type { Shape } from "../wire/shape.js";

export const intercept: (
  endpoint: TypedEndpoint,
  designs: readonly InterceptorDesign[],
  implementations: object | undefined,
  traits?: object,
) => Endpoint = interceptors.intercept;
