import type { Api } from "../../model/api.js";
import { angles, block, braces, list, tall, union } from "../../print/layout.js";
import { arrayLiteral, docComment, literal, objectLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { codecsOf, errorBodies, methodBodies } from "../../transports/http/codecs.js";
import { transports } from "../../transports/transports.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { contextType } from "../service.js";
import { servedService } from "./served-service.js";
import { authenticators, internal, serverInterceptors, serviceInterface } from "../symbols.js";
import { typeKey } from "../types/type-printer.js";

function printOptions(file: SourceFile, api: Api): string {
  const services = api.services.map(
    (service) => `readonly ${typeKey(service.name)}: ${file.type(serviceInterface(service))} | null`,
  );
  const members = [
    `${docComment("`null` for a service that another process serves.")}readonly services: ${braces(services, ";")}`,
  ];
  if (api.schemes.length > 0) members.push(`readonly auth: ${file.type(authenticators)}`);
  const isIntercepted = api.services.some(({ methods }) => methods.some(({ interceptors }) => interceptors.length > 0));
  if (isIntercepted) members.push(`readonly interceptors: ${file.type(serverInterceptors)}`);
  const keyed = api.services.flatMap((service) =>
    service.methods.filter((method) => method.idempotencyKey).map((method) => file.type(contextType(service, method))),
  );
  if (keyed.length > 0) {
    const type = file.type({ from: "goats/idempotency", name: "IdempotencyOptions" });
    members.push(`readonly idempotency: ${type}${angles([union([...new Set(keyed)])])}`);
  }
  const base = file.type(internal("server", "ServerOptions"));
  return `export interface CreateServerOptions extends ${base} ${tall("{", members, "}", ";")}`;
}

export function printRefinements(file: SourceFile, fingerprint: string, { designModule }: EmitOptions): string {
  const design = file.value({ from: designModule, name: "default", as: "design" });
  return `${file.value(internal("design", "refinementsOf"))}(${design}, ${literal(fingerprint)})`;
}

/** `server.ts`: `createServer`. */
export function emitServer(api: Api, options: EmitOptions): GeneratedFile[] {
  return emitModule("server.ts", options, ["CreateServerOptions", "createServer"], (file) => {
    const codecs = codecsOf(
      api.services.flatMap(({ methods }) =>
        methods.flatMap((method) => [...methodBodies(method), ...errorBodies(method)]),
      ),
    ).map((codec) => file.value(codec));
    const plugins = transports.flatMap((transport) => transport.plugin?.(api, file) ?? []);
    const served = objectLiteral({
      services: arrayLiteral(api.services.map((service) => file.value(servedService(service)))),
      transports: plugins.length > 0 ? arrayLiteral(plugins) : undefined,
      errorFormat: api.errorFormat === "problem" ? '"problem"' : undefined,
      strictQuery: api.strictQuery && "true",
      codecs: codecs.length > 0 ? arrayLiteral(codecs) : undefined,
      refinements: api.fingerprint === undefined ? undefined : printRefinements(file, api.fingerprint, options),
    });
    const create = file.value({ ...internal("server", "createServer"), as: "createApiServer" });
    const server = file.type(internal("server", "Server"));
    return [
      printOptions(file, api),
      docComment(`The server of ${api.title}. Give it to \`serve\` from goats/node, or call its \`fetch\`.`) +
        `export function createServer(options: CreateServerOptions): ${server} ` +
        block([`return ${create}${list("(", [served, "options"], ")")};`]),
    ];
  });
}
