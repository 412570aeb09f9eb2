// The short form in which `methods.ts` describes a service. Generated code leaves out every default that is filled in
// here, so a default can never change.
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { Binding, RouteBinding } from "./binding.js";

/** One route and one response, in short. Where that cannot say it all, `routes` or `responses` are given in full. */
interface HttpSpec extends Partial<Omit<Binding, keyof MethodDescriptor>>, Omit<RouteBinding, "verb" | "path"> {
  /** `GET /bottles/{id}`. A POST, PUT or PATCH with a payload has a JSON body, unless `body` names another. */
  readonly route?: string;
  /** By default 200 with the result as a JSON body, or 204 where there is no `result`. */
  readonly status?: number;
}

export interface MethodSpec extends Omit<MethodDescriptor, "service" | "method" | "payload" | "result"> {
  /** This and `result` are each a `Shape`. As with an object's fields, saying so would slow every user's compiler. */
  readonly payload?: unknown;
  readonly result?: unknown;
  /** A route alone, where all else is the default. */
  readonly http?: string | HttpSpec;
  /** Every other transport's mapping reaches the descriptor as it is. */
  readonly [transport: string]: unknown;
}

export interface ServiceDescriptor {
  readonly name: string;
  /** Opaque to generated code. The runtime reads them with `methodsOf`. */
  readonly methods: readonly object[];
}

function describeHttp({ payload, result }: MethodSpec, http: HttpSpec): object {
  const [verb = "", path] = http.route?.split(" ") ?? [];
  const body = { kind: "encoded" };
  return {
    routes: [{ verb, path, body: /^P/.test(verb) ? payload && body : undefined, ...http }],
    responses: [{ status: http.status ?? (result ? 200 : 204), body: result && body }],
    ...http,
  };
}

export function describeService(name: string, specs: Readonly<Record<string, MethodSpec>>): ServiceDescriptor {
  const methods = Object.entries(specs).map(([method, { http, ...spec }]) => ({
    service: name,
    method,
    ...spec,
    ...(http && describeHttp(spec, typeof http === "string" ? { route: http } : http)),
  }));
  return { name, methods };
}

export function methodsOf(service: ServiceDescriptor): readonly MethodDescriptor[] {
  return service.methods as readonly MethodDescriptor[];
}
