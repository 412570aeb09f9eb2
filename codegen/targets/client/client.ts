import { hasHttp, withMethods, type Api, type HttpMethod, type Method, type Service } from "../../model/api.js";
import { serviceExports } from "../../model/exports.js";
import { block, braces, tall } from "../../print/layout.js";
import { docComment, propertyKey } from "../../print/literals.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { emitModule, serviceFiles, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { sdkDefaults, servicePath } from "../../emit/symbols.js";
import { clientValue, httpClient, type ClientTransport } from "./features.js";
import { defaultUrl, optionsInterface, optionsParameter } from "./options.js";
import { clientMember } from "./signatures.js";

/** The client of one transport: its files, its names, and the methods that it has. */
export interface ClientTarget<Carried extends Method> extends ClientTransport<Carried> {
  /** The name of its file in `gen/`, and in each service's folder. */
  readonly module: "client" | "jsonrpc" | "grpc";
  /** What a comment calls it: `client`. */
  readonly title: string;
  readonly names: { readonly client: string; readonly createClient: string; readonly options: string };
  readonly serviceNames: (typeName: string) => { readonly client: string; readonly createClient: string };
  /** Its file also exports each service's client, whose names the resolver must then reserve. */
  readonly exportsServices: boolean;
  /** The type of its options, where it has a port of its own, and so takes no URL from the design. */
  readonly ownOptions?: ImportSymbol;
  readonly carries: (method: Method) => method is Carried;
}

function serviceClient<Carried extends Method>(
  api: Api,
  service: Service<Carried>,
  target: ClientTarget<Carried>,
  options: EmitOptions,
): GeneratedFile[] {
  const { client, createClient } = target.serviceNames(service.typeName);
  const { methods } = service;
  const optionsType = `${client}Options`;
  const declared = [client, createClient, optionsType, "options"];
  return emitModule(servicePath(service, target.module), options, declared, (file) => {
    const signatures = methods.map((method) => clientMember(file, api, service, method));
    const url = target.ownOptions ? undefined : defaultUrl(file, api, "options");
    const settings = url === undefined ? "options" : braces(["...options", `url: options.url ?? ${url}`]);
    const defaults = options.sdk ? [`options = ${file.value(sdkDefaults)}(options);`] : [];
    const body = block([...defaults, `return ${clientValue(file, api, service, target, settings)};`]);
    const bundleNote = target.codecs ? "" : " A bundle that uses it holds nothing of the other services.";
    return [
      `${docComment(service.description)}export interface ${client} ${tall("{", signatures, "}", ";")}`,
      optionsInterface(file, api, optionsType, methods, target.ownOptions),
      docComment(`A ${target.title} of ${service.name} alone.${bundleNote}`) +
        `export function ${createClient}(${optionsParameter("options", optionsType, methods)}): ${client} ${body}`,
    ];
  });
}

function wholeClient<Carried extends Method>(
  api: Api,
  services: readonly Service[],
  target: ClientTarget<Carried>,
  options: EmitOptions,
): GeneratedFile[] {
  const methods = services.flatMap((service) => service.methods);
  const { names } = target;
  const declared = [...Object.values(names), "options"];
  const exported = (service: Service, name: "client" | "createClient"): ImportSymbol => ({
    from: `./${servicePath(service, target.module)}`,
    name: target.serviceNames(service.typeName)[name],
  });
  return emitModule(`${target.module}.ts`, options, declared, (file) => {
    const reexports = (target.exportsServices ? services : []).map((service) => {
      const { from, name } = exported(service, "createClient");
      return `export { ${name}, type ${exported(service, "client").name} } from ${file.specifier(from)};`;
    });
    if (target.exportsServices && api.webhooks.length > 0)
      reexports.push(`export * from ${file.specifier("./webhook-events.ts")};`);
    const members = services.map(
      (service) =>
        `${docComment(service.description)}readonly ${propertyKey(service.name)}: ${file.type(exported(service, "client"))}`,
    );
    const values = services.map(
      (service) => `${propertyKey(service.name)}: ${file.value(exported(service, "createClient"))}(options)`,
    );
    const parameter = optionsParameter(services.length > 0 ? "options" : "_options", names.options, methods);
    return [
      [`export * from ${file.specifier("./index.ts")};`, ...reexports].join("\n"),
      `export interface ${names.client} ${tall("{", members, "}", ";")}`,
      optionsInterface(file, api, names.options, methods, target.ownOptions),
      docComment(`A ${target.title} of ${api.title}.`) +
        `export function ${names.createClient}(${parameter}): ${names.client} ${block([`return ${tall("{", values, "}")};`])}`,
    ];
  });
}

/** The client of the whole API, and one for each service that has methods on the transport. */
export function emitClientOf<Carried extends Method>(
  api: Api,
  target: ClientTarget<Carried>,
  options: EmitOptions,
): GeneratedFile[] {
  const services = withMethods(api, target.carries).services.filter(({ methods }) => methods.length > 0);
  return [
    ...wholeClient(api, services, target, options),
    ...services.flatMap((service) =>
      serviceFiles(service, target.module, options, () => serviceClient(api, service, target, options)),
    ),
  ];
}

const http: ClientTarget<HttpMethod> = {
  ...httpClient,
  module: "client",
  title: "client",
  names: { client: "ServiceClients", createClient: "createClient", options: "CreateClientOptions" },
  serviceNames: serviceExports,
  exportsServices: true,
  carries: hasHttp,
};

/** `client.ts`, the HTTP client. */
export function emitClient(api: Api, options: EmitOptions): GeneratedFile[] {
  return emitClientOf(api, http, options);
}
