// What the clients of the first generated format import, in terms of today's features.
import { clientMethod, type Start } from "../client/method.js";
import type { ClientOptions } from "../client/options.js";
import * as paging from "../client/paginate.js";
import type { ErrorData } from "../fetch/call.js";
import type { Bodies, HttpFeatures, ParameterWriter } from "../http/client/call.js";
import { choosingRoute, parameters } from "../http/client/parameters.js";
import { httpTransport } from "../http/client/transport.js";
import type { Binding } from "../wire/binding.js";

export { security } from "../client/credentials.js";
export { idempotencyKey } from "../client/idempotency.js";
export { intercepted } from "../client/interceptors.js";
export type { ClientMethod, ViewsWithOptional, WithOptional } from "../client/method.js";
export type { PagedMethod } from "../client/paginate.js";
export { serverUrl } from "../client/server-url.js";
export { streamed } from "../client/stream.js";
export { credentialPlaces } from "../fetch/credential-places.js";
export { errorData as errorBodies, errorData as responseFields } from "../fetch/response-data.js";
export { encodedBodies } from "../http/client/codecs.js";
export { responses } from "../http/client/responses.js";
export { bigint, bytes, byteStream, date, file, tuples, unions } from "../wire/kinds.js";
export {
  choosingRoute as fillableRoute,
  parameters as pathValues,
  parameters as queryPairs,
  parameters as requestFields,
};

interface Features extends Partial<HttpFeatures> {
  readonly route?: typeof choosingRoute;
  readonly pathValues?: ParameterWriter;
  readonly queryPairs?: ParameterWriter;
  readonly requestFields?: ParameterWriter;
  readonly errorBodies?: ErrorData;
  readonly responseFields?: ErrorData;
}

export const separatedPairs: (binding: Binding) => ParameterWriter = () => parameters;

export function binaryBodies(binary: (encoded: Bodies) => Bodies, encoded: Bodies): Bodies {
  return binary(encoded);
}

const optionsOf = /* @__PURE__ */ new WeakMap<object, ClientOptions>();

export function paginated(binding: Binding, method: never): never {
  return paging.paginated(binding, method, optionsOf.get(method) ?? {});
}

/** Makes the methods of one service's client, which share these features. */
export function clientMethods(
  client: ClientOptions,
  shared?: Features,
): (binding: Binding, own?: Features, start?: Start) => never {
  return (binding, own, start) => {
    const given = { ...shared, ...own };
    const features: HttpFeatures = {
      ...given,
      parameters: given.pathValues ?? given.queryPairs ?? given.requestFields,
      errorData: given.errorBodies ?? given.responseFields,
      transport: given.route ? choosingRoute(given.transport) : (given.transport ?? httpTransport),
    };
    const method = clientMethod(binding, client, features, start);
    optionsOf.set(method, client);
    return method;
  };
}
