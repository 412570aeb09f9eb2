import { credentialFlags, variableName } from "../../runtime/spelling.js";
import { hasHttp, toolsIn, withMethods, type Api, type Method, type Scheme } from "../model/api.js";
import { forAudiences, withServices } from "../model/audiences.js";
import type { Sdk } from "../model/sdk.js";

export interface SdkSettings {
  readonly name: string;
  readonly audiences: readonly string[];
  readonly version?: string | undefined;
}

/** A method as its callers see it: over HTTP, and without what runs on the server. */
function forCallers({ jsonrpc, grpc, ...method }: Method): Method {
  return { ...method, interceptors: [], supplied: { ...method.supplied, result: [], streamingResult: [] } };
}

function credentialVariables(api: Api): Sdk["variables"]["credentials"] {
  const used = api.services.flatMap(({ methods }) => methods.flatMap(({ security }) => security.flat()));
  const schemes = used.map(({ scheme }) => scheme);
  return credentialFlags(schemes).map(([scheme, flag]) => ({ scheme, name: variableName(api, flag) }));
}

/** The part of an API that an SDK holds: the documented HTTP methods of its audiences, and what they reach. */
export function resolveSdk(whole: Api, { name, audiences, version = whole.version }: SdkSettings): Sdk {
  const { fingerprint, protobuf, ...shown } = forAudiences(whole, audiences);
  const services = shown.services
    .map((service) => ({
      ...service,
      staticRoutes: [],
      methods: service.methods.filter((method) => method.operation && hasHttp(method)).map(forCallers),
    }))
    .filter(({ methods }) => methods.length > 0);
  const schemes = shown.schemes.map(({ principal, ...scheme }): Scheme => scheme);
  const api = withMethods(
    withServices({ ...shown, version, schemes, webhooks: shown.documented ? shown.webhooks : [] }, services),
    hasHttp,
  );
  const variables = { url: variableName(api, "url"), credentials: credentialVariables(api) };
  const tools = toolsIn(shown).filter(({ operation }) => operation);
  return { name, audiences, api, tools, variables };
}
