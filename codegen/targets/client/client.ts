import { hasHttp, withMethods, type Api, type HttpService, type Service } from "../../model/api.js";
import { serviceExports } from "../../model/exports.js";
import { block, braces, tall } from "../../print/layout.js";
import { docComment, propertyKey } from "../../print/literals.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { servicePath } from "../../emit/symbols.js";
import { clientValue } from "./features.js";
import { defaultUrl, optionsInterface, optionsParameter } from "./options.js";
import { clientMember } from "./signatures.js";

function serviceClient(api: Api, service: HttpService, options: EmitOptions): GeneratedFile[] {
  const { client, createClient } = serviceExports(service.typeName);
  const { methods } = service;
  const optionsType = `${client}Options`;
  const declared = [client, createClient, optionsType, "options"];
  return emitModule(servicePath(service, "client"), options, declared, (file) => {
    const signatures = methods.map((method) => clientMember(file, api, service, method));
    const url = defaultUrl(file, api, "options");
    const settings = url === undefined ? "options" : braces(["...options", `url: options.url ?? ${url}`]);
    const body = block([`return ${clientValue(file, api, service, settings)};`]);
    return [
      `${docComment(service.description)}export interface ${client} ${tall("{", signatures, "}", ";")}`,
      optionsInterface(file, api, optionsType, methods),
      docComment(`A client of ${service.name} alone. A bundle that uses it holds nothing of the other services.`) +
        `export function ${createClient}(${optionsParameter("options", optionsType, methods)}): ${client} ${body}`,
    ];
  });
}

function wholeClient(api: Api, services: readonly Service[], options: EmitOptions): GeneratedFile[] {
  const methods = services.flatMap((service) => service.methods);
  const declared = ["createClient", "CreateClientOptions", "ServiceClients", "options"];
  const exported = (service: Service, name: "client" | "createClient"): ImportSymbol => ({
    from: `./${servicePath(service, "client")}`,
    name: serviceExports(service.typeName)[name],
  });
  return emitModule("client.ts", options, declared, (file) => {
    const reexports = services.map((service) => {
      const { from, name } = exported(service, "createClient");
      return `export { ${name}, type ${exported(service, "client").name} } from ${file.specifier(from)};`;
    });
    const members = services.map(
      (service) =>
        `${docComment(service.description)}readonly ${propertyKey(service.name)}: ${file.type(exported(service, "client"))}`,
    );
    const values = services.map(
      (service) => `${propertyKey(service.name)}: ${file.value(exported(service, "createClient"))}(options)`,
    );
    const parameter = optionsParameter(services.length > 0 ? "options" : "_options", "CreateClientOptions", methods);
    return [
      [`export * from ${file.specifier("./index.ts")};`, ...reexports].join("\n"),
      `export interface ServiceClients ${tall("{", members, "}", ";")}`,
      optionsInterface(file, api, "CreateClientOptions", methods),
      docComment(`A client of ${api.title}.`) +
        `export function createClient(${parameter}): ServiceClients ${block([`return ${tall("{", values, "}")};`])}`,
    ];
  });
}

/** `client.ts`, and a client for each service that has methods. */
export function emitClient(api: Api, options: EmitOptions): GeneratedFile[] {
  const services = withMethods(api, hasHttp).services.filter(({ methods }) => methods.length > 0);
  return [
    ...wholeClient(api, services, options),
    ...services.flatMap((service) => serviceClient(api, service, options)),
  ];
}
