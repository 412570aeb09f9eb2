// What generated code that both sides import needs. Nothing here loads the server, or Zod.
export type { SecuredContext } from "../context.js";
export type { Endpoints, StreamingInput } from "../endpoint/endpoint.js";
export { intercept } from "../endpoint/intercept.js";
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
