// What a generated server imports.
import * as conversions from "../endpoint/conversions.js";
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { Endpoint, StreamingInput } from "../endpoint/endpoint.js";
import { intercept } from "../endpoint/intercept.js";
import type { InterceptorDesign } from "../endpoint/interceptor-call.js";
import type { ServedMethod } from "../endpoint/procedure.js";
import * as redirects from "../http/redirect.js";
import type * as served from "../http/served.js";
import * as http from "../http/server.js";
import type { Server } from "../http/server.js";
import type { ServerOptions } from "../http/settings.js";
import { methodsOf, type ServiceDescriptor } from "../wire/describe.js";
import type { Feature } from "./shared.js";

export type { BasicCredentials } from "../endpoint/security/credentials.js";
export type { Authenticator } from "../endpoint/security/authenticate.js";
export type { Plan } from "../endpoint/conversions.js";
export type { Server, ServerOptions };

/** What only the server needs for a method. */
interface MethodParts {
  readonly interceptors?: InterceptorDesign[];
  /** Payload fields that the method needs and an interceptor may leave unwritten. */
  readonly required?: string[];
  /** The payload has records and no closure, so its reader need not copy them. */
  readonly reusesRecords?: boolean;
  /** Its readers, its encoders, and the features of its transports. They reach the served method as they are. */
  readonly [part: string]: Feature | boolean | undefined;
}

export type ServedService = Feature;

interface ServedApi {
  readonly services: readonly ServedService[];
  /** Beyond HTTP. */
  readonly transports?: readonly Feature[];
  readonly errorFormat?: "problem";
  readonly strictQuery?: boolean;
  /** Beyond JSON. */
  readonly codecs?: readonly Feature[];
  readonly refinements?: readonly Feature[];
}

type Implementation = Record<string, unknown>;
type Method = (...args: unknown[]) => unknown;

/** Calls the method as its interface declares it. It is looked up at each call, so that a test can replace it. */
function endpointOf({ method, payload, streamingPayload }: MethodDescriptor, service: Implementation): Endpoint {
  if (!streamingPayload) {
    return payload
      ? (input, ctx) => (service[method] as Method)(input, ctx)
      : (_, ctx) => (service[method] as Method)(ctx);
  }
  return (input, ctx) => {
    const given = input as StreamingInput;
    return (service[method] as Method)(...(payload ? [given.payload] : []), given.messages, ctx);
  };
}

export function serveService(
  service: ServiceDescriptor,
  parts: Readonly<Record<string, MethodParts>>,
  statics: readonly Feature[] = [],
): ServedService {
  const methods = (implementation: Implementation, interceptors: object | undefined): served.HttpMethod[] =>
    methodsOf(service).map((descriptor) => {
      const { interceptors: designs = [], required = [], ...rest } = parts[descriptor.method] ?? {};
      const traits = {
        views: !!descriptor.views,
        streamingPayload: !!descriptor.streamingPayload,
        streamingResult: !!descriptor.streamingResult,
        required,
        convert: rest.convert as served.HttpMethod["convert"],
      };
      const bare = endpointOf(descriptor, implementation);
      const unwritten = designs.flatMap(({ writeResult = [] }) => writeResult);
      const inner = (rest as Partial<ServedMethod>).idempotency?.aroundMethod(bare, unwritten) ?? bare;
      const endpoint = intercept(inner, designs, interceptors, traits);
      return { ...rest, descriptor, endpoint };
    });
  return { name: service.name, methods, statics: statics as served.ServedStatic[] } satisfies served.ServedService;
}

export const createServer = http.createServer as (api: ServedApi, options: ServerOptions) => Server;

export const converter: (plan: conversions.Plan) => Feature = conversions.converter;

export const redirect: (to: string, status: number) => Feature = redirects.redirect;
