import { clientOf, type clientMethod } from "../client/method.js";
import type { ClientOptions } from "../client/options.js";
import { jsonRpcTransport } from "../jsonrpc/client.js";
import { methodsOf, type ServiceDescriptor } from "../wire/describe.js";
import type { Feature } from "./shared.js";

/** The JSON-RPC client of a service. It takes what `serviceClient` does. */
export function jsonRpcClient(
  service: ServiceDescriptor,
  options: ClientOptions,
  shared?: Feature,
  makeOwn?: Feature,
): never {
  const methods = methodsOf(service).filter(({ jsonrpc }) => jsonrpc);
  return clientOf(
    methods,
    options,
    { transport: jsonRpcTransport, ...shared },
    makeOwn as typeof clientMethod | undefined,
  );
}
