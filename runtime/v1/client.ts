// What the clients of the first generated format import, in terms of today's features.
import { clientMethod, type Start } from "../client/method.js";
import type { ClientOptions } from "../client/options.js";
import * as paging from "../client/paginate.js";
import type { HttpFeatures } from "../http/client/call.js";
import { httpTransport } from "../http/client/transport.js";
import { choosingRoute, parameters, records } from "../v2/client.js";
import type { Feature } from "../v2/shared.js";
import type { Binding } from "../wire/binding.js";

export {
  bigint,
  bytes,
  byteStream,
  choosingRoute as fillableRoute,
  credentialPlaces,
  date,
  encodedBodies,
  errorData as errorBodies,
  errorData as responseFields,
  file,
  intercepted,
  parameters as pathValues,
  parameters as queryPairs,
  parameters as requestFields,
  responses,
  security,
  serverUrl,
  streamed,
  tuples,
  unions,
  type ClientMethod,
  type PagedMethod,
  type ViewsWithOptional,
  type WithOptional,
} from "../v2/client.js";

type Features = Readonly<Record<string, Feature | undefined>>;

export const separatedPairs: (binding: Binding) => Feature = () => parameters;

export function binaryBodies(binary: (encoded: Feature) => Feature, encoded: Feature): Feature {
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
): (binding: Binding, own?: Features, start?: Feature) => never {
  return (binding, own, start) => {
    const given = { ...shared, ...own };
    const features = {
      ...given,
      records,
      parameters: given.pathValues ?? given.queryPairs ?? given.requestFields,
      errorData: given.errorBodies ?? given.responseFields,
      transport: given.route ? choosingRoute(given.transport) : (given.transport ?? httpTransport),
    };
    const method = clientMethod(binding, client, features as HttpFeatures, start as Start | undefined);
    optionsOf.set(method, client);
    return method;
  };
}
