import type { Api, Method, Service, Slot } from "../../model/api.js";
import { lowerFirst } from "../../print/identifiers.js";
import { block, fitsLine, indent, list, tall } from "../../print/layout.js";
import { member, propertyKey } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { printIntercepted } from "../interceptors.js";
import { methodTypeFor } from "../types/method-types.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { contextType } from "../service.js";
import { internal, serverInterceptors, serviceInterface, servicePath } from "../symbols.js";

export function endpointsFunction(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "endpoints")}`, name: `${lowerFirst(service.typeName)}Endpoints` };
}

export function isIntercepted(service: Service): boolean {
  return service.methods.some(({ interceptors }) => interceptors.length > 0);
}

/** The parameters of a function that takes a service's implementation, and its interceptors where it has any. */
export function serviceParameters(file: SourceFile, service: Service): string {
  const parameters = [`service: ${file.type(serviceInterface(service))}`];
  if (isIntercepted(service)) parameters.push(`interceptors: ${file.type(serverInterceptors)}`);
  return list("(", parameters, ")");
}

function printEndpoint(file: SourceFile, api: Api, service: Service, method: Method): string {
  const typeOf = (slot: Slot): string | undefined => {
    const symbol = methodTypeFor(api, service, method, slot, "read");
    return symbol && file.type(symbol);
  };
  const payload = typeOf("payload");
  const message = typeOf("streamingPayload");
  const given = [...(payload ? ["payload"] : []), ...(message ? ["messages"] : [])];
  const input = message
    ? `{ ${given.join(", ")} }: ${file.type(internal("shared", "StreamingInput"))}<${payload ?? "undefined"}, ${message}>`
    : payload
      ? `payload: ${payload}`
      : "_: undefined";
  const call = `${member("service", method.name)}(${[...given, "ctx"].join(", ")})`;
  const head = `${list("(", [input, `ctx: ${file.type(contextType(service, method))}`], ")")} =>`;
  const isShort = head.includes("\n") || fitsLine(`  ${method.name}: ${head} ${call},`);
  const endpoint = isShort ? `${head} ${call}` : `${head}\n${indent(call)}`;
  return printIntercepted(file, api, method, endpoint);
}

/** `endpoints.ts`: each method of a service inside its interceptors, apart from any transport. */
export function emitEndpoints(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  if (service.methods.length === 0) return [];
  const { name } = endpointsFunction(service);
  return emitModule(servicePath(service, "endpoints"), options, [name], (file) => {
    const type = `${file.type(internal("shared", "Endpoints"))}<${file.type(serviceInterface(service))}>`;
    const endpoints = service.methods.map(
      (method) => `${propertyKey(method.name)}: ${printEndpoint(file, api, service, method)}`,
    );
    const body = block([`return ${tall("{", endpoints, "}")};`]);
    return [`export function ${name}${serviceParameters(file, service)}: ${type} ${body}`];
  });
}
