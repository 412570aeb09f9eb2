// What a generated client imports. A bundle holds only the features that its service names.
import * as places from "../client/auth/place-credential.js";
import * as auth from "../client/auth/security.js";
import * as binary from "../client/bodies/binary-bodies.js";
import * as codecs from "../client/bodies/codecs.js";
import type { ClientFeatures } from "../client/features.js";
import * as idempotency from "../client/idempotency.js";
import * as interceptors from "../client/interceptors.js";
import { clientMethods, type MakeMethod, type Start } from "../client/method.js";
import type { ClientOptions } from "../client/options.js";
import * as paging from "../client/paginate.js";
import * as paths from "../client/request/path-values.js";
import * as query from "../client/request/query-pairs.js";
import * as request from "../client/request/request-fields.js";
import * as errors from "../client/response/error-bodies.js";
import * as response from "../client/response/response-fields.js";
import * as results from "../client/response/responses.js";
import * as streams from "../client/streams/stream.js";
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import { hasRoutes, type Binding } from "../wire/binding.js";
import type { ServiceDescriptor } from "../wire/describe.js";
import * as kinds from "../wire/kinds.js";
import { own } from "../wire/values.js";
import type { Feature } from "./shared.js";

export type { ClientMethod, ViewsWithOptional, WithOptional } from "../client/method.js";
export type { PagedMethod } from "../client/paginate.js";
export { serverUrl } from "../client/request/server-url.js";

interface OwnFeatures extends ClientFeatures {
  readonly streamed?: Start;
  readonly paginated?: typeof paging.paginated;
}

type MakeOwn = (make: MakeMethod, binding: Binding) => unknown;

/** The HTTP client of a service. Its type is the one that generated code declares. `makeOwn` comes from `perMethod`. */
export function serviceClient(
  service: ServiceDescriptor,
  options: ClientOptions,
  shared?: Feature,
  makeOwn?: Feature,
): never {
  const make = clientMethods(options, shared);
  const methods = (service.methods as readonly MethodDescriptor[])
    .filter(hasRoutes)
    .map((binding) => [binding.method, (makeOwn as MakeOwn | undefined)?.(make, binding) ?? make(binding)]);
  return Object.fromEntries(methods) as never;
}

/** Gives methods, by name, features beyond those that their service shares. */
export function perMethod(byName: Readonly<Record<string, Feature>>): Feature {
  return ((make, binding) => {
    const features = own(byName, binding.method) as OwnFeatures | undefined;
    const method = make(binding, features, features?.streamed);
    return features?.paginated?.(binding, method) ?? method;
  }) satisfies MakeOwn;
}

export const bigint: Feature = kinds.bigint;
export const bytes: Feature = kinds.bytes;
export const byteStream: Feature = kinds.byteStream;
export const date: Feature = kinds.date;
export const file: Feature = kinds.file;
export const tuples: Feature = kinds.tuples;
export const unions: Feature = kinds.unions;

export const credentialPlaces: Feature = places.credentialPlaces;
export const errorBodies: Feature = errors.errorBodies;
export const fillableRoute: Feature = paths.fillableRoute;
export const idempotencyKey: Feature = idempotency.idempotencyKey;
export const paginated: Feature = paging.paginated;
export const pathValues: Feature = paths.pathValues;
export const queryPairs: Feature = query.queryPairs;
export const requestFields: Feature = request.requestFields;
export const responseFields: Feature = response.responseFields;
export const responses: Feature = results.responses;
export const security: Feature = auth.security;
export const separatedPairs: Feature = (name: string, value: unknown, binding: Binding) =>
  query.separatedPairs(binding)(name, value);
export const streamed: Feature = streams.streamed;

export const binaryBodies = binary.binaryBodies as (binary: Feature, encoded: Feature) => Feature;
export const encodedBodies = codecs.encodedBodies as (...codecs: Feature[]) => Feature;
export const intercepted = interceptors.intercepted as (implementations: object, ...designs: Feature[]) => Feature;
