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

type Generic = [name: string, ...typeArguments: string[]];

function withOptional(file: SourceFile, type: string, names: readonly string[], helper = "WithOptional"): string {
  if (names.length === 0) return type;
  return file.type(internal("client", helper)) + angles([type, union(names.map(stringLiteral))]);
}

/** The fields that a caller must give, if the payload is an object. */
function requiredFields(api: Api, method: Method): string[] | undefined {
  const { optional } = writerOverrides(method, "payload");
  return fieldsOf(method.payload, api.types)
    ?.filter((field) => !isOmittable(field) && !optional.includes(field.name))
    .map(({ name }) => name);
}

function isInUrl({ http }: Method, name: string): boolean {
  const parameters = http?.routes[0]?.parameters ?? [];
  return parameters.some(({ field, in: place }) => field.name === name && (place === "path" || place === "query"));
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

  /** The type arguments of its `CallPromise`. */
  function outcome(): string[] {
    const result = typeOf("result", "read");
    const cookies = cookieFields(method.http?.successes ?? []);
    const value = result ? withOptional(file, result, cookies, method.views && "ViewsWithOptional") : "void";
    const errors = method.errors.map((error) => file.type(errorClass(error)));
    return errors.length > 0 ? [value, union(errors)] : [value];
  }

  const payload = typeOf("payload", "write");
  const messages = typeOf("streamingPayload", "write");
  const streamed = typeOf("streamingResult", "read");
  const required = requiredFields(api, method);
  const notInUrl = required?.filter((name) => !isInUrl(method, name)) ?? [];
  const isOptional = required?.length === 0;
  const isOptionalInUrl = required?.length === notInUrl.length;
  const spared = (type: string): string => (isOptionalInUrl ? `keyof ${type}` : union(notInUrl.map(stringLiteral)));

  function unary(type: string): Generic {
    if (notInUrl.length === 0) return [isOptional ? "OptionalUnaryMethod" : "UnaryMethod", type, ...outcome()];
    const [value = "", errors = "never"] = outcome();
    return ["UnaryMethod", type, value, errors, spared(type)];
  }

  function linkParameter(type: string): string {
    const helper = (): string => file.type(internal("client", "WithOptional"));
    return `payload${isOptionalInUrl ? "?" : ""}: ${notInUrl.length > 0 ? helper() + angles([type, spared(type)]) : type}`;
  }

  function general(): Generic {
    const first = payload && `payload${isOptional && !messages ? "?" : ""}: ${payload}`;
    const args = [first, messages && `messages: ${iterable(messages)}`].filter(Boolean).join(", ");
    const linkArgs = payload ? linkParameter(payload) : "";
    return [
      method.paginate ? "PagedMethod" : method.idempotencyKey ? "KeyedMethod" : "ClientMethod",
      `[${args}]`,
      streamed ? iterable(streamed) : file.type({ from: "goats/client", name: "CallPromise" }) + angles(outcome()),
      ...(method.paginate ? [stringLiteral(method.paginate.items)] : []),
      ...(linkArgs === args ? [] : [`[${linkArgs}]`]),
    ];
  }

  const isUnary = payload && !messages && !streamed && !method.paginate && !method.idempotencyKey;
  const [kindName, ...typeArguments] = isUnary ? unary(payload) : general();
  const kind = file.type(internal("client", kindName));
  const head = `readonly ${propertyKey(method.name)}:`;
  const type = `${kind}<${typeArguments.join(", ")}>`;
  const docs = docsComment(method.docs, method.summary);
  if (fitsLine(`${head} ${type};`)) return `${docs}${head} ${type}`;
  if (fitsLine(`  ${type};`)) return `${docs}${head}\n  ${type}`;
  return `${docs}${head} ${kind}${angles(typeArguments, head + kind)}`;
}
