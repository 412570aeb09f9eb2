import type { Api, Interceptor, Scheme } from "../model/api.js";
import { serviceExports } from "../model/exports.js";
import { authenticatorStub, interceptorStub, methodStub, type Member, type MethodTypeName } from "./stubs.js";

/** One object that the user implements: a service, the authenticators, or a side's interceptors. */
export interface Part {
  /** The generated interface. */
  readonly typeName: string;
  /** The generated function that takes it, and its place in that function's options. */
  readonly consumer: "createServer" | "runCli";
  readonly option: readonly string[];
  /** Its starter file, relative to the source folder, and the factory function in that file. */
  readonly file: string;
  readonly factory: string;
  readonly members: readonly Member[];
}

/** What it takes to hand something to `createServer` or `runCli`. */
export type Wired = Pick<Part, "typeName" | "consumer" | "option">;

function byName<T extends Scheme | Interceptor>(all: readonly T[], used: readonly T[]): T[] {
  const names = new Set(used.map(({ name }) => name));
  return all.filter(({ name }) => names.has(name));
}

/** Parts with no members are listed too, since the user's code may have members that the design has lost. */
export function partsOf(api: Api, typeName: MethodTypeName): Part[] {
  const methods = api.services.flatMap((service) => service.methods);
  const interceptors = (side: "interceptors" | "clientInterceptors", owner: string): Member[] =>
    byName(
      api.interceptors,
      methods.flatMap((method) => method[side]),
    ).map((each) => interceptorStub(each, owner));
  return [
    ...api.services.map((service): Part => ({
      typeName: serviceExports(service.typeName).service,
      consumer: "createServer",
      option: ["services", service.name],
      file: `services/${service.slug}.ts`,
      factory: `create${service.typeName}Service`,
      members: service.methods.map((method) => methodStub(service, method, typeName)),
    })),
    {
      typeName: "Authenticators",
      consumer: "createServer",
      option: ["auth"],
      file: "auth.ts",
      factory: "createAuthenticators",
      members: api.schemes.map(authenticatorStub),
    },
    {
      typeName: "ServerInterceptors",
      consumer: "createServer",
      option: ["interceptors"],
      file: "interceptors.ts",
      factory: "createInterceptors",
      members: interceptors("interceptors", "ServerInterceptors"),
    },
    {
      typeName: "ClientInterceptors",
      consumer: "runCli",
      option: ["client", "interceptors"],
      file: "client-interceptors.ts",
      factory: "createClientInterceptors",
      members: interceptors("clientInterceptors", "ClientInterceptors"),
    },
  ];
}
