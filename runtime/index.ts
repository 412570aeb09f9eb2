export { contextKey, type Context, type ContextKey } from "./context.js";
export type { Endpoint, EndpointMiddleware } from "./endpoint/endpoint.js";
export { errorClass, ServiceError, type Issue, type ServiceErrorOptions } from "./errors/service-error.js";
export { mergeErrors } from "./errors/fault.js";
export type { Fields, LogAdapter } from "./log/adapter.js";
