import type { Api, Method, Service, Slot } from "../../model/api.js";
import { fieldsOf, isOmittable } from "../../model/walk.js";
import { angles, fitsLine, union } from "../../print/layout.js";
import { propertyKey, stringLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { cookieFields, methodTypeFor, writerOverrides } from "../../emit/types/method-types.js";
import { errorClass, internal, servicePath } from "../../emit/symbols.js";
import { docsComment } from "../../emit/types/type-printer.js";

/** A service with more methods than this has its types imported as a namespace. */
const mostImportedByName = 8;

function withOptional(file: SourceFile, type: string, names: readonly string[], helper = "WithOptional"): string {
  if (names.length === 0) return type;
  return file.type(internal("client", helper)) + angles([type, union(names.map(stringLiteral))]);
}

/** The payload as a parameter, given the fields that need not be in it. */
function payloadParameter(
  file: SourceFile,
  api: Api,
  method: Method,
  type: string,
  spared: readonly string[] = [],
): string {
  const { optional } = writerOverrides(method, "payload");
  const required = fieldsOf(method.payload, api.types)
    ?.filter((field) => !isOmittable(field) && !optional.includes(field.name))
    .map(({ name }) => name);
  const loosened = spared.filter((name) => required?.includes(name));
  if (required?.length !== loosened.length) return `payload: ${withOptional(file, type, loosened)}`;
  if (loosened.length <= 3) return `payload?: ${withOptional(file, type, loosened)}`;
  return `payload?: ${file.type(internal("client", "WithOptional"))}${angles([type, `keyof ${type}`])}`;
}

/** One member of a service's client interface. */
export function clientMember(file: SourceFile, api: Api, service: Service, method: Method): string {
  const typeOf = (slot: Slot, form: "read" | "write"): string | undefined => {
    const symbol = methodTypeFor(api, service, method, slot, form);
    const isOwn = symbol?.from === `./${servicePath(service, "service")}`;
    return isOwn && service.methods.length > mostImportedByName
      ? file.through("types", symbol, false)
      : symbol && file.type(symbol);
  };
  const iterable = (message: string): string => `${file.global("AsyncIterable")}<${message}>`;

  function returns(): string {
    const message = typeOf("streamingResult", "read");
    if (message) return iterable(message);
    const result = typeOf("result", "read");
    const cookies = cookieFields(method.http?.successes ?? []);
    const value = result ? withOptional(file, result, cookies, method.views && "ViewsWithOptional") : "void";
    const errors = method.errors.map((error) => file.type(errorClass(error)));
    return (
      file.type({ from: "goats/client", name: "CallPromise" }) +
      angles(errors.length > 0 ? [value, union(errors)] : [value])
    );
  }

  const payload = typeOf("payload", "write");
  const messages = typeOf("streamingPayload", "write");
  const parameters = method.http?.routes[0]?.parameters ?? [];
  const inUrl = parameters.filter((parameter) => parameter.in === "path" || parameter.in === "query");
  const notInUrl = (fieldsOf(method.payload, api.types) ?? [])
    .map(({ name }) => name)
    .filter((name) => !inUrl.some(({ field }) => field.name === name));
  const first = payload && (messages ? `payload: ${payload}` : payloadParameter(file, api, method, payload));
  const args = [first, messages && `messages: ${iterable(messages)}`].filter(Boolean).join(", ");
  const linkArgs = payload ? payloadParameter(file, api, method, payload, notInUrl) : "";
  const typeArguments = [
    `[${args}]`,
    returns(),
    ...(method.paginate ? [stringLiteral(method.paginate.items)] : []),
    ...(linkArgs === args ? [] : [`[${linkArgs}]`]),
  ];
  const kindName = method.paginate ? "PagedMethod" : method.idempotencyKey ? "KeyedMethod" : "ClientMethod";
  const kind = file.type(internal("client", kindName));
  const head = `readonly ${propertyKey(method.name)}:`;
  const type = `${kind}<${typeArguments.join(", ")}>`;
  const docs = docsComment(method.docs, method.summary);
  if (fitsLine(`${head} ${type};`)) return `${docs}${head} ${type}`;
  if (fitsLine(`  ${type};`)) return `${docs}${head}\n  ${type}`;
  return `${docs}${head} ${kind}${angles(typeArguments, head + kind)}`;
}
