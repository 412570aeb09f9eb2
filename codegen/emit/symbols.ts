// Where generated files find each other's exports, and the runtime's.
import type { DesignedError, Interceptor, Method, Scheme, Service } from "../model/api.js";
import { serviceExports, type MethodSuffix } from "../model/exports.js";
import { lowerFirst } from "../print/identifiers.js";
import type { ImportSymbol } from "../print/source-file.js";

export function internal(module: string, name: string): ImportSymbol {
  return { from: `goats/internal/v2/${module}`, name };
}

/** Any file of the runtime, such as `client/errors`. Only an SDK may import it, since that carries its own copy. */
export function runtimeFile(path: string): string {
  return `goats/runtime/${path}`;
}

/** The function of an SDK that adds to a client's options what the environment gives. */
export const sdkDefaults: ImportSymbol = { from: "./defaults.ts", name: "withSdkDefaults" };

export function servicePath(service: Service, job: string): string {
  return `services/${service.slug}/${job}.ts`;
}

export function namedType(name: string): ImportSymbol {
  return { from: "./types.ts", name };
}

/** A named type as services have it. */
export function serverType(name: string): ImportSymbol {
  return { from: "./server-types.ts", name };
}

export function errorClass(error: DesignedError): ImportSymbol {
  return { from: "./errors.ts", name: error.className };
}

/** The `InterceptorDesign` that the runtime takes. */
export function interceptorDesign(interceptor: Interceptor): ImportSymbol {
  return { from: "./interceptors.ts", name: `${lowerFirst(interceptor.typeName)}Interceptor` };
}

export function methodType(service: Service, method: Method, suffix: MethodSuffix): ImportSymbol {
  return { from: `./${servicePath(service, "service")}`, name: method.typeName + suffix };
}

/** The `ServiceDescriptor`, which describes each method. */
export function serviceDescriptor(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "methods")}`, name: `${lowerFirst(service.typeName)}Methods` };
}

/** The `SchemeBinding` of a security scheme. */
export function schemeBinding(scheme: Scheme): ImportSymbol {
  return { from: "./security.ts", name: `${lowerFirst(scheme.typeName)}Scheme` };
}

export function serviceInterface(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "service")}`, name: serviceExports(service.typeName).service };
}

/** Each exists only where the design has any. */
export const serverInterceptors: ImportSymbol = { from: "./interceptors.ts", name: "ServerInterceptors" };
export const clientInterceptors: ImportSymbol = { from: "./interceptors.ts", name: "ClientInterceptors" };
export const authenticators: ImportSymbol = { from: "./security.ts", name: "Authenticators" };
