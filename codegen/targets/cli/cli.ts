import {
  hasHttp,
  hasJsonRpc,
  toolsIn,
  withMethods,
  type Api,
  type McpMethod,
  type Method,
  type Service,
} from "../../model/api.js";
import { jsonRpcExports } from "../../model/exports.js";
import { headerParams } from "../../model/params.js";
import { fieldsOf } from "../../model/walk.js";
import { lowerFirst } from "../../print/identifiers.js";
import { block, list, tall } from "../../print/layout.js";
import {
  arrayLiteral,
  docComment,
  keyedObject,
  literal,
  objectLiteral,
  optionalLiteral,
  tallLiteral,
} from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { emitModule, serviceFiles, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { internal, serviceDescriptor, servicePath } from "../../emit/symbols.js";
import { examplePayload, ExampleWriter } from "./example.js";
import { NoteWriter } from "./notes.js";

function serviceCommand(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "cli")}`, name: `${lowerFirst(service.typeName)}Command` };
}

function interceptorWrites({ clientInterceptors }: Method): object | undefined {
  const entries = clientInterceptors.flatMap(({ name, writes }) => {
    const slots = (["payload", "streamingPayload"] as const).filter((slot) => writes[slot].length > 0);
    const fields = slots.map((slot) => [slot, writes[slot].map((field) => field.name)] as const);
    return fields.length > 0 ? [[name, Object.fromEntries(fields)] as const] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function methodHelp(api: Api, service: Service, method: Method, notes: NoteWriter, examples: ExampleWriter): string {
  const seed = `${service.name}.${method.name}`;
  const example = examples.print(examplePayload(method, api.types), `${seed}.payload`);
  const { fields, ...whole } = (method.payload && notes.payloadNote(method.payload)) ?? {};
  const isWhole = Object.values(whole).some((value) => value !== undefined);
  return keyedObject(method.name, 2, {
    name: method.slug === method.name ? undefined : literal(method.slug),
    summary: optionalLiteral(method.summary),
    description: optionalLiteral(method.docs.description),
    deprecated: optionalLiteral(method.docs.deprecated),
    ...(isWhole ? { payload: literal({ ...whole, fields }) } : { fields: optionalLiteral(fields) }),
    example: example === "{}" && fieldsOf(method.payload, api.types) ? undefined : example,
    exampleMessage: examples.print(method.streamingPayload, `${seed}.streamingPayload`),
    writes: optionalLiteral(interceptorWrites(method)),
  });
}

function serviceCli(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const { name } = serviceCommand(service);
  return emitModule(servicePath(service, "cli"), options, [name], (file) => {
    const notes = new NoteWriter(api.types);
    const examples = new ExampleWriter(file, api.types);
    const methods = service.methods.map((method) => methodHelp(api, service, method, notes, examples));
    const command = tallLiteral({
      name: service.slug === service.name ? undefined : literal(service.slug),
      description: optionalLiteral(service.description),
      methods: tall("{", methods, "}"),
      types: optionalLiteral(notes.named()),
    });
    const type = file.type(internal("command", "ServiceCommand"));
    const value = `${file.value(internal("command", "serviceCommand"))}(${file.value(serviceDescriptor(service))}, ${command})`;
    return [examples.constants.join("\n"), `export const ${name}: ${type} = ${value};`];
  });
}

function mcpCommand(tools: readonly McpMethod[], file: SourceFile): string | undefined {
  if (!tools[0]) return undefined;
  // They are written out, since an SDK has no `security.ts` entry for the scheme of a tool with no route.
  const schemes = tools.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme));
  const used = [...new Set(schemes.map(({ name, kind, in: place, key }) => literal({ name, kind, in: place, key })))];
  const headers = tools.flatMap(headerParams).map(({ field, header }) => [field.name, header] as const);
  const endpoint = objectLiteral({
    path: literal(tools[0].mcp.path),
    schemes: used.length > 0 ? arrayLiteral(used) : undefined,
    headers: headers.length > 0 ? literal(Object.fromEntries(headers)) : undefined,
    timeout: optionalLiteral(Math.max(...tools.map(({ timeout = 0 }) => timeout)) || undefined),
  });
  return `${file.value(internal("mcp-command", "mcpCommand"))}(${endpoint})`;
}

function wholeCli(
  api: Api,
  services: readonly Service[],
  tools: readonly McpMethod[],
  options: EmitOptions,
): GeneratedFile[] {
  const used = services.flatMap(({ methods }) => methods.flatMap(({ clientInterceptors }) => clientInterceptors));
  const usesJsonRpc = services.some(({ methods }) => !methods.every(hasHttp));
  const jsonRpc = (name: string): ImportSymbol => ({ from: "./jsonrpc.ts", name });
  return emitModule("cli.ts", options, ["runCli", "api", "argv", "options"], (file) => {
    const command = objectLiteral({
      name: literal(api.command),
      version: literal(api.version),
      description: literal(api.description ?? api.title),
      environmentPrefix: literal(api.environmentPrefix),
      url: optionalLiteral(api.defaultUrl),
      services: arrayLiteral(services.map((service) => file.value(serviceCommand(service)))),
      clientInterceptors: used.length > 0 ? literal([...new Set(used.map(({ name }) => name))]) : undefined,
      mcp: mcpCommand(tools, file),
      createClient: file.value({ from: "./client.ts", name: "createClient" }),
      createJsonRpcClient: usesJsonRpc ? file.value(jsonRpc(jsonRpcExports.createClient)) : undefined,
    }).replace(/(create\w*Client): \1(?=(,\s+createJsonRpcClient: \w+)?,?\s+}$)/g, "$1");
    const clientOptions =
      file.type({ from: "./client.ts", name: "CreateClientOptions" }) +
      (usesJsonRpc ? ` & ${file.type(jsonRpc(jsonRpcExports.options))}` : "");
    const parameters = [
      "argv: readonly string[]",
      `options?: ${file.type(internal("command", "CliOptions"))}<${clientOptions}>`,
    ];
    const docs = docComment(
      "Runs the command that the arguments after the program's name say, and resolves to the exit code.",
      "@example process.exitCode = await runCli(process.argv.slice(2));",
    );
    const body = block([`return ${file.value(internal("command", "runCommand"))}(api, argv, options);`]);
    return [
      `const api: ${file.type(internal("command", "ApiCommand"))} = ${command};`,
      `${docs}export function runCli${list("(", parameters, ")")}: ${file.global("Promise")}<number> ${body}`,
    ];
  });
}

function hasCommand(method: Method): method is Method {
  return method.http !== undefined || hasJsonRpc(method);
}

/** `cli.ts`, and the commands of each service that has methods. */
export function emitCli(api: Api, options: EmitOptions, tools: readonly McpMethod[] = toolsIn(api)): GeneratedFile[] {
  const services = withMethods(api, hasCommand).services.filter(({ methods }) => methods.length > 0);
  return [
    ...wholeCli(api, services, tools, options),
    ...services.flatMap((service) => serviceFiles(service, "cli", options, () => serviceCli(api, service, options))),
  ];
}
