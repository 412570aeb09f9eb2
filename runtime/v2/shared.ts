// What generated code that both sides import needs. Nothing here loads the server, or Zod.
export type { SecuredContext } from "../context.js";
export type { SchemeBinding } from "../endpoint/descriptor.js";
export type { Call, InterceptorDesign, MapMessage } from "../endpoint/interceptor-call.js";
export { designedBodyError, designedError, type BodyErrorBase, type ErrorBase } from "../errors/designed-error.js";
export { ranged, type RangedBodyErrorBase, type RangedErrorBase } from "../errors/ranged.js";
export { withDefaults } from "../errors/with-defaults.js";
export { describeService, type MethodSpec, type ServiceDescriptor } from "../wire/describe.js";
export type { ObjectShape, Shape } from "../wire/shape.js";

/** A part of the runtime that generated code only passes on. Its real type is private, and free to change. */
export type Feature = object;
