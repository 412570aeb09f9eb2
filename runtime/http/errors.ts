// The errors that the HTTP server raises by itself.
import { ServiceError } from "../errors/service-error.js";
import type { BodyLimit } from "./source.js";

export function routeNotFound(hint?: string): ServiceError {
  return new ServiceError("route_not_found", `no route has this path${hint ? ` (${hint})` : ""}`, { status: 404 });
}

export function methodNotAllowed(allow: string): ServiceError {
  return new ServiceError("method_not_allowed", `this path takes only ${allow}`, { status: 405, headers: { allow } });
}

export function badPath(problem: string): ServiceError {
  return new ServiceError("decode_payload", `the path has ${problem}`);
}

export function tooLarge({ bytes, option }: BodyLimit): ServiceError {
  return new ServiceError("request_too_large", `body is larger than ${bytes} bytes (${option}); send less at once`, {
    status: 413,
  });
}

export function tooSlow(ms: number, option: string): ServiceError {
  const message = `body did not arrive within ${ms} ms (${option}); send less at once`;
  return new ServiceError("request_timeout", message, { status: 408, timeout: true });
}

export function unsupportedMediaType(message: string): ServiceError {
  return new ServiceError("unsupported_media_type", message, { status: 415 });
}
