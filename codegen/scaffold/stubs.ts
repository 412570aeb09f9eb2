import { slots, type Interceptor, type Method, type Scheme, type Service, type Slot } from "../model/api.js";
import { block, braces, list } from "../print/layout.js";
import { docComment, methodKey, propertyKey, stringLiteral } from "../print/literals.js";
import type { SourceFile } from "../print/source-file.js";

export type Imports = Pick<SourceFile, "type" | "value">;

/** Where a stub goes. Only a typed object gives its members their types: elsewhere they must be spelled out. */
export interface StubSite {
  readonly imports: Imports;
  readonly holder: "typed-object" | "untyped-object" | "class";
  /** Spells a type that the generated `index.ts` exports. */
  readonly generated: (name: string) => string;
}

/** The name of the type of a method's slot, as the service reads or writes it. */
export type MethodTypeName = (
  service: Service,
  method: Method,
  slot: Slot,
  use: "read" | "write",
) => string | undefined;

export interface Member {
  readonly name: string;
  readonly print: (site: StubSite) => string;
}

export function notImplemented(what: string, { imports }: Pick<StubSite, "imports">): string {
  const error = imports.value({ from: "goats", name: "ServiceError" });
  return `throw new ${error}("not_implemented", ${stringLiteral(`${what} is not implemented`)}, { status: 501 });`;
}

/** In a class, a member named `constructor` needs a computed key. */
function key(name: string, { holder }: StubSite): string {
  return holder === "class" && name === "constructor" ? '["constructor"]' : methodKey(name);
}

export function methodStub(service: Service, method: Method, typeName: MethodTypeName): Member {
  const print = (site: StubSite): string => {
    const slot = (name: Slot, use: "read" | "write"): string => {
      const type = typeName(service, method, name, use);
      return type ? site.generated(type) : "void";
    };
    const context = (): string =>
      method.security.length > 0
        ? site.generated(`${method.typeName}Context`)
        : site.imports.type({ from: "goats", name: "Context" });
    const typed = (code: string, type: () => string): string =>
      site.holder === "typed-object" ? code : `${code}: ${type()}`;
    const parameters = [
      ...(method.payload ? [typed("_payload", () => slot("payload", "read"))] : []),
      ...(method.streamingPayload
        ? [typed("_messages", () => `AsyncIterable<${slot("streamingPayload", "read")}>`)]
        : []),
      typed("_ctx", context),
    ];
    // With views, a stream is returned as `{ view, value }`.
    const isGenerator = method.streamingResult && !method.views;
    const signature = typed(list("(", parameters, ")"), () =>
      isGenerator
        ? `AsyncIterable<${slot("streamingResult", "write")}>`
        : `Promise<${slot(method.streamingResult ? "streamingResult" : "result", "write")}>`,
    );
    const { http, jsonrpc, mcp } = method;
    const routes =
      http?.routes.map(({ verb, path }) => `${verb} ${path}`).join(", ") ??
      (jsonrpc && `JSON-RPC ${jsonrpc.name}, at POST ${jsonrpc.path}`) ??
      (mcp && `MCP tool ${mcp.name}`);
    const body = block([notImplemented(`${service.name}.${method.name}`, site)]);
    return `${docComment(routes)}async ${isGenerator ? "*" : ""}${key(method.name, site)}${signature} ${body}`;
  };
  return { name: method.name, print };
}

/** A member whose parameters take their types from the interface. */
function callback(name: string, owner: string, parameters: string, body: readonly string[], site: StubSite): string {
  if (site.holder === "typed-object") return `async ${key(name, site)}(${parameters}) ${block(body)}`;
  const type = `${site.generated(owner)}[${stringLiteral(name)}]`;
  const arrow = `async (${parameters}) => ${block(body)}`;
  return `${key(name, site)}: ${site.holder === "class" ? `${type} = ${arrow};` : `(${arrow}) satisfies ${type}`}`;
}

export function authenticatorStub({ name, kind, principal, scopes }: Scheme): Member {
  const credential = { basic: "_login", apiKey: "_key", bearer: "_token", oauth2: "_token" }[kind];
  const grant = braces([...(principal ? ["principal"] : []), ...(Object.keys(scopes).length > 0 ? ["scopes"] : [])]);
  const body = [
    `// This refuses everyone. Check the credential, and return ${grant} for a good one.`,
    "return undefined;",
  ];
  return { name, print: (site) => callback(name, "Authenticators", `${credential}, _ctx`, body, site) };
}

export function interceptorStub({ name, writes }: Interceptor, owner: string): Member {
  const duties = slots
    .filter((slot) => writes[slot].length > 0)
    .map((slot) => {
      const fields = writes[slot].map((field) => propertyKey(field.name)).join(", ");
      return {
        payload: `// Write to the payload: next({ ${fields} })`,
        result: `// Write to the result: return { ...(await next()), ${fields} }`,
        streamingPayload: `// Write to each message with call.mapStreamingPayload: ${fields}`,
        streamingResult: `// Write to each message with call.mapStreamingResult: ${fields}`,
      }[slot];
    });
  // Made-up values would pass for real ones, so an interceptor that must write fails until it does.
  const print = (site: StubSite): string =>
    duties.length === 0
      ? callback(name, owner, "_call, next", ["return next();"], site)
      : callback(name, owner, "_call, _next", [...duties, notImplemented(`the interceptor ${name}`, site)], site);
  return { name, print };
}
