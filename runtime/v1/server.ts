import type { ServedMethod as Method } from "../endpoint/procedure.js";
import type { BinaryBodies, ServedApi as Api, ServedStatic, StreamCarrier } from "../http/served.js";
import { createServer as create, type Server } from "../http/server.js";
import type { Implementations, ServerOptions } from "../http/settings.js";
import type { Binding } from "../wire/binding.js";

export type { Authenticator } from "../endpoint/security/authenticate.js";
export type { BasicCredentials } from "../endpoint/security/credentials.js";
export type { Server, ServerOptions };

interface ServedMethod extends Omit<Method, "descriptor"> {
  readonly binding: Binding;
  readonly transport?: StreamCarrier;
  readonly binary?: BinaryBodies;
}

export interface ServedService {
  readonly name: string;
  readonly methods: (implementation: never, interceptors: never) => readonly ServedMethod[];
  readonly statics?: readonly ServedStatic[];
}

interface ServedApi extends Pick<Api, "errorFormat" | "codecs" | "refinements"> {
  readonly services: readonly ServedService[];
}

export function createServer(api: ServedApi, options: ServerOptions & Implementations): Server {
  const services = api.services.map((service) => ({
    ...service,
    methods: (implementation: never, interceptors: never) =>
      service
        .methods(implementation, interceptors)
        .map(({ binding, transport, ...method }) => ({ ...method, descriptor: binding, stream: transport })),
  }));
  return create({ ...api, services }, options);
}
