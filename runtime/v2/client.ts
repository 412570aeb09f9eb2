// What a generated client imports. A bundle holds only the features that its service names.
import type { ClientFeatures } from "../client/call.js";
import * as credentials from "../client/credentials.js";
import * as idempotency from "../client/idempotency.js";
import * as interceptors from "../client/interceptors.js";
import * as keys from "../client/keyed.js";
import { clientMethod, clientOf, type Start } from "../client/method.js";
import type { ClientOptions } from "../client/options.js";
import * as paging from "../client/paginate.js";
import * as sharedParams from "../client/params.js";
import * as streams from "../client/stream.js";
import * as places from "../fetch/credential-places.js";
import * as errors from "../fetch/error-bodies.js";
import * as data from "../fetch/response-data.js";
import * as choice from "../http/client/choose-body.js";
import * as codecs from "../http/client/codecs.js";
import * as links from "../http/client/links.js";
import * as request from "../http/client/parameters.js";
import * as results from "../http/client/responses.js";
import { httpTransport } from "../http/client/transport.js";
import { hasRoutes } from "../wire/binding.js";
import { methodsOf, type ServiceDescriptor } from "../wire/describe.js";
import * as kinds from "../wire/kinds.js";
import { own } from "../wire/values.js";
import type { Feature } from "./shared.js";

export type {
  ClientMethod,
  OptionalUnaryMethod,
  UnaryMethod,
  ViewsWithOptional,
  WithOptional,
} from "../client/method.js";
export type { KeyedMethod } from "../client/keyed.js";
export type { PagedMethod } from "../client/paginate.js";
export { serverUrl } from "../client/server-url.js";

interface OwnFeatures extends Partial<ClientFeatures> {
  readonly streamed?: Start;
  readonly paginated?: typeof paging.paginated;
}

/** The HTTP client of a service. Its type is the one that generated code declares. `makeOwn` comes from `perMethod`. */
export function serviceClient(
  service: ServiceDescriptor,
  options: ClientOptions,
  shared?: Feature,
  makeOwn?: Feature,
): never {
  const methods = methodsOf(service).filter(hasRoutes);
  return clientOf(
    methods,
    options,
    { transport: httpTransport, ...shared },
    makeOwn as typeof clientMethod | undefined,
  );
}

/** Gives methods, by name, features beyond those that their service shares. */
export function perMethod(byName: Readonly<Record<string, Feature>>): Feature {
  return ((descriptor, options, shared) => {
    const features = own(byName, descriptor.method) as OwnFeatures | undefined;
    const method = clientMethod(descriptor, options, { ...shared, ...features }, features?.streamed);
    return features?.paginated ? features.paginated(descriptor, method, options) : method;
  }) satisfies typeof clientMethod;
}

export const bigint: Feature = kinds.bigint;
export const bytes: Feature = kinds.bytes;
export const byteStream: Feature = kinds.byteStream;
export const date: Feature = kinds.date;
export const file: Feature = kinds.file;
export const records: Feature = kinds.records;
export const tuples: Feature = kinds.tuples;
export const unions: Feature = kinds.unions;

export const credentialPlaces: Feature = places.credentialPlaces;
export const errorData: Feature = data.errorData;
export const idempotencyKey: Feature = idempotency.idempotencyKey;
export const keyed: Feature = keys.keyed;
export const linked: Feature = links.linked;
export const jsonParameters: Feature = request.jsonParameters;
export const paginated: Feature = paging.paginated;
export const parameters: Feature = request.parameters;
export const params: Feature = sharedParams.params;
export const responses: Feature = results.responses;
export const security: Feature = credentials.security;
export const streamed: Feature = streams.streamed;

export const choosingBody = choice.choosingBody as (transport?: Feature) => Feature;
export const choosingRoute = request.choosingRoute as (transport?: Feature) => Feature;
export const encodedBodies = codecs.encodedBodies as (...codecs: Feature[]) => Feature;
export const errorBodies = errors.errorBodies as (...codecs: Feature[]) => Feature;
export const nestedParameters = request.nestedParameters as (arrayFormat?: "indices") => Feature;
export const followingLinks = links.followingLinks as (parameters?: Feature) => Feature;
export const intercepted = interceptors.intercepted as (implementations: object, ...designs: Feature[]) => Feature;
