import { convert, Misfit } from "../wire/convert.js";
import { fieldShape } from "../wire/shape.js";
import { toHeader } from "../wire/text.js";
import { own, type Values } from "../wire/values.js";
import { ClientError } from "./client-error.js";
import type { ClientCall, Outgoing } from "./features.js";
import { buildUrl, parameter } from "./url.js";
import type { RouteBinding } from "../wire/binding.js";

export function failure(
  { binding }: ClientCall,
  ...[kind, problem, details]: ConstructorParameters<typeof ClientError>
): ClientError {
  return new ClientError(kind, `${binding.service}.${binding.method}: ${problem}`, details);
}

/** Whether a field of the payload travels outside the body. */
export function isParameter({ path, query, headers, cookies }: RouteBinding, field: string): boolean {
  return path.replace("{*", "{").includes(`{${field}}`) || Object.hasOwn({ ...query, ...headers, ...cookies }, field);
}

function bodyOf(route: RouteBinding, wire: unknown): unknown {
  const { body } = route;
  if (!body) return undefined;
  if (body.field !== undefined) return own(wire as Values, body.field);
  const entries = Object.entries(wire ?? {});
  const kept = entries.filter(([field]) => !isParameter(route, field));
  return kept.length < entries.length ? Object.fromEntries(kept) : wire;
}

export function writeJson(request: Outgoing, value: unknown): void {
  if (value === undefined) return;
  request.body = JSON.stringify(value);
  if (!request.headers.has("content-type")) request.headers.set("content-type", "application/json");
}

/** Runs a step that writes the payload, and reports what it refuses as a `ClientError`. */
export function writing<T>(call: ClientCall, write: (wire: unknown) => T): T {
  const { binding, features, payload } = call;
  try {
    const value = features.bodies?.convertible ? features.bodies.convertible(call) : payload;
    return write(binding.payload && convert(value, binding.payload, "send"));
  } catch (error) {
    throw failure(call, "request", error instanceof Misfit ? error.describe("payload") : (error as Error).message);
  }
}

export function buildRequest(call: ClientCall): Outgoing {
  const { binding, features, options } = call;
  const route = binding.routes[0];
  return writing(call, (wire) => {
    const request: Outgoing = { url: buildUrl(call, wire), headers: new Headers({ accept: "application/json" }) };
    // Checked here, because the platform's own error would repeat the value.
    const set = (name: string, value: unknown, field = ""): void => {
      const shape = route.bare && field ? binding.payload : fieldShape(binding.payload, field);
      if (value !== undefined) request.headers.set(name, toHeader(name, value, shape ?? "string"));
    };
    set("x-request-id", options.context?.requestId);
    for (const [name, value] of Object.entries(options.headers ?? {})) set(name, value);
    for (const [field, name] of Object.entries(route.headers ?? {})) set(name, parameter(call, wire, field), field);
    for (const [field, name] of Object.entries(route.cookies ?? {})) {
      features.cookies?.(request, name, parameter(call, wire, field));
    }
    (features.bodies?.write ?? writeJson)(request, bodyOf(route, wire), call);
    return request;
  });
}
