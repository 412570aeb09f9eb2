import type { Server } from "../http/server.js";
import type { ServerOptions } from "../http/settings.js";
import { createServer as create } from "../v2/server.js";
import type { Feature } from "../v2/shared.js";
import type { Binding } from "../wire/binding.js";

export type { Authenticator, BasicCredentials } from "../v2/server.js";
export type { Server, ServerOptions };

interface ServedMethod {
  readonly binding: Binding;
  readonly transport?: Feature;
  /** Its endpoint, readers and encoders, which reach today's server as they are. */
  readonly [part: string]: Feature | undefined;
}

export interface ServedService {
  readonly name: string;
  readonly methods: (implementation: never, interceptors: never) => readonly ServedMethod[];
  readonly statics?: readonly Feature[];
}

interface ServedApi {
  readonly services: readonly ServedService[];
  readonly errorFormat?: "problem";
  readonly codecs?: readonly Feature[];
  readonly refinements?: readonly Feature[];
}

export function createServer(api: ServedApi, options: ServerOptions): Server {
  const services = api.services.map((service) => ({
    ...service,
    methods: (implementation: never, interceptors: never) =>
      service
        .methods(implementation, interceptors)
        .map(({ binding, transport, ...method }) => ({ ...method, descriptor: binding, stream: transport })),
  }));
  return create({ ...api, services }, options);
}
