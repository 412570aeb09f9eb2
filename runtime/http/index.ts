export type { Codec } from "../wire/codec.js";
export { httpRequest } from "./request-context.js";
export type { Server } from "./server.js";
export type { Limits, ServerOptions } from "./settings.js";
export type { Handler, HttpRequest, HttpResponse, Middleware } from "./types.js";
