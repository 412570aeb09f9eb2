export { contextKey, type Context, type ContextKey } from "./context.js";
export type { Endpoint, EndpointMiddleware } from "./endpoint/endpoint.js";
export { errorClass } from "./errors/error-class.js";
export { mergeErrors } from "./errors/merge.js";
export { ServiceError, type Issue, type ServiceErrorOptions } from "./errors/service-error.js";
export type { Fields, LogAdapter } from "./log/adapter.js";
