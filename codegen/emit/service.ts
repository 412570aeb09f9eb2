import { slots, viewsIn, type Api, type Method, type Service, type Slot } from "../model/api.js";
import { angles, braces, follow, methodSignature, tall, union } from "../print/layout.js";
import { docComment, methodKey, stringLiteral } from "../print/literals.js";
import type { ImportSymbol, SourceFile } from "../print/source-file.js";
import { isServerForm, methodTypeFor, writerOverrides } from "./types/method-types.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { authMembers } from "./security.js";
import { internal, methodType, serviceInterface, servicePath } from "./symbols.js";
import { docsComment, TypePrinter, type Form } from "./types/type-printer.js";

interface Alias {
  readonly name: string;
  readonly slot: Slot;
  readonly form: Form;
}

/** The type of the context that a method gets. */
export function contextType(service: Service, method: Method): ImportSymbol {
  return method.security.length > 0 ? methodType(service, method, "Context") : { from: "goats", name: "Context" };
}

/** `service.ts`: the interface that a service implements, and the types of its methods. */
export function emitService(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const path = servicePath(service, "service");
  const { name } = serviceInterface(service);
  const methods = service.methods.map((method) => ({
    method,
    aliases: aliasesOf(api, service, method, !!options.sdk),
  }));
  const declared = methods.flatMap(({ method, aliases }) => [
    methodType(service, method, "Context").name,
    ...aliases.map((alias) => alias.name),
  ]);

  return emitModule(path, options, [name, ...declared], (file) => {
    if (options.sdk) {
      const types = methods.map(({ method, aliases }) =>
        aliases.map((alias) => declareAlias(file, api, method, alias, options)).join("\n"),
      );
      return types.some(Boolean) ? types : ["export {};"];
    }
    const signatures = service.methods.map((method) => signature(file, api, service, method));
    return [
      docComment(service.description) +
        (signatures.length > 0
          ? `export interface ${name} ${tall("{", signatures, "}", ";")}`
          : `export type ${name} = object;`),
      // A method's types stand together.
      ...methods.map(({ method, aliases }) =>
        [
          ...aliases.map((alias) => declareAlias(file, api, method, alias, options)),
          declareContext(file, service, method),
        ]
          .join("\n")
          .trimEnd(),
      ),
    ];
  });
}

/** The types that a method declares. A caller never writes a result. */
export function aliasesOf(api: Api, service: Service, method: Method, isForCallers: boolean): Alias[] {
  const here = `./${servicePath(service, "service")}`;
  return slots.flatMap((slot) => {
    const read = methodTypeFor(api, service, method, slot, "read");
    const isWritten = !isForCallers || slot === "payload" || slot === "streamingPayload";
    const written = isWritten ? methodTypeFor(api, service, method, slot, "write") : undefined;
    const aliases: Alias[] = [];
    if (read?.from === here) aliases.push({ name: read.name, slot, form: "read" });
    if (written?.from === here && written.name !== read?.name)
      aliases.push({ name: written.name, slot, form: "write" });
    return aliases;
  });
}

function declareAlias(
  file: SourceFile,
  api: Api,
  method: Method,
  { name, slot, form }: Alias,
  options: EmitOptions,
): string {
  const printer = new TypePrinter(
    file,
    api.types,
    form,
    isServerForm(slot, form) && !options.sdk ? options : undefined,
  );
  const overrides = form === "write" ? writerOverrides(method, slot) : undefined;
  const type = method[slot];
  const views = viewsIn(method, slot);
  if (type && !views) return docsComment(type.docs) + printer.declare(name, type, overrides);

  const isWholeStream = slot === "streamingResult" && form === "write";
  const members = (views ?? []).map((view) => {
    const one = printer.print(view.type, overrides);
    const value = isWholeStream ? file.global("AsyncIterable") + angles([one]) : one;
    return braces([`view: ${stringLiteral(view.name)}`, follow("value:", value)], ";");
  });
  return `${follow(`export type ${name} =`, union(members))};`;
}

function declareContext(file: SourceFile, service: Service, method: Method): string {
  if (method.security.length === 0) return "";
  const auth = union(authMembers(file, method.security));
  const secured = file.type(internal("shared", "SecuredContext"));
  return `export type ${contextType(service, method).name} = ${secured}${angles([auth])};`;
}

function signature(file: SourceFile, api: Api, service: Service, method: Method): string {
  const typeOf = (slot: Slot, form: Form): string | undefined => {
    const symbol = methodTypeFor(api, service, method, slot, form);
    return symbol && file.type(symbol);
  };
  const stream = (message: string | undefined): string | undefined =>
    message && `${file.global("AsyncIterable")}<${message}>`;

  const payload = typeOf("payload", "read");
  const messages = stream(typeOf("streamingPayload", "read"));
  const streamed = typeOf("streamingResult", "write");
  const result = (method.views ? streamed : stream(streamed)) ?? typeOf("result", "write") ?? "void";
  const parameters = [
    ...(payload ? [`payload: ${payload}`] : []),
    ...(messages ? [`messages: ${messages}`] : []),
    `ctx: ${file.type(contextType(service, method))}`,
  ];
  const results = [result, `${file.global("Promise")}<${result}>`];
  return docsComment(method.docs, method.summary) + methodSignature(methodKey(method.name), parameters, results);
}
