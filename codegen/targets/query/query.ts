import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { internal, servicePath } from "../../emit/symbols.js";
import { docsComment } from "../../emit/types/type-printer.js";
import { hasHttp, typesIn, withMethods, type Api, type Method, type Service } from "../../model/api.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { serviceExports } from "../../model/exports.js";
import { walk } from "../../model/walk.js";
import { block, tall } from "../../print/layout.js";
import { docComment, literal, propertyKey } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";

const isStream = (method: Method): boolean => (method.streamingPayload ?? method.streamingResult) !== undefined;

function servicesOf(api: Api): Service[] {
  return withMethods(api, hasHttp).services.filter(({ methods }) => methods.length > 0);
}

/** A file in a payload cannot be part of a key, and a byte stream in a result can be read only once. */
function kindOf(method: Method, { types }: Api): string {
  const holds = (slot: "payload" | "result", ...kinds: string[]): boolean =>
    [...walk(typesIn(method, slot), types)].some(({ kind }) => kinds.includes(kind));
  if (holds("payload", "file", "byteStream") || holds("result", "byteStream")) return "MutationMethod";
  return method.paginate?.cursor !== undefined ? "PagedQueryMethod" : "QueryMethod";
}

const interfaceName = (service: Service): string => `${service.typeName}Queries`;

function group(file: SourceFile, name: string, members: readonly string[]): string {
  const base = file.type(internal("query", "QueryGroup"));
  if (members.length === 0) return `export type ${name} = ${base};`;
  return `export interface ${name} extends ${base} ${tall("{", members, "}", ";")}`;
}

function serviceInterface(file: SourceFile, api: Api, service: Service): string {
  const client = { from: `./${servicePath(service, "client")}`, name: serviceExports(service.typeName).client };
  const members = service.methods
    .filter((method) => !isStream(method))
    .map((method) => {
      const type = `${file.type(internal("query", kindOf(method, api)))}<${file.type(client)}[${literal(method.name)}]>`;
      return `${docsComment(method.docs, method.summary)}readonly ${propertyKey(method.name)}: ${type}`;
    });
  return group(file, interfaceName(service), members);
}

/** What keeps a design from having `query.ts`. */
export function queryProblems(api: Api): Diagnostic[] {
  const places = servicesOf(api).flatMap(({ name, methods }) => [
    { name, path: name },
    ...methods.map((method) => ({ name: method.name, path: `${name}.${method.name}` })),
  ]);
  return places
    .filter(({ name }) => name === "$key")
    .map(({ path }) => ({
      severity: "error",
      code: "reserved-name",
      message: 'With emit.query, a service or a method cannot be named "$key", which gives its queries\' key.',
      help: "Choose another name, or turn emit.query off.",
      place: { path },
    }));
}

/** `query.ts`: options for TanStack Query, over the HTTP client. */
export function emitQuery(api: Api, options: EmitOptions): GeneratedFile[] {
  const services = servicesOf(api);
  const declared = ["Queries", "createQueries", "client", "Client", ...services.map(interfaceName)];
  return emitModule("query.ts", options, declared, (file) => {
    const members = services.map(
      (service) => `${docComment(service.description)}readonly ${propertyKey(service.name)}: ${interfaceName(service)}`,
    );
    const whole = file.type({ from: "./client.ts", name: "ServiceClients" });
    const docs = docComment(
      `Options for TanStack Query. It takes a client of ${api.title}, or an object of only some services' clients.`,
    );
    const head =
      `export function createQueries<Client extends ${file.global("Partial")}<${whole}>>(\n  client: Client,\n): ` +
      `${file.global("Pick")}<Queries, "$key" | (keyof Client & keyof Queries)>`;
    return [
      group(file, "Queries", members),
      ...services.map((service) => serviceInterface(file, api, service)),
      `${docs}${head} ${block([`return ${file.value(internal("query", "queriesOf"))}(${literal(api.name)}, client);`])}`,
    ];
  });
}
