// A method as a tool: what agents are shown, and what the server needs to call it.
import type { SchemaObject } from "openapi3-ts/oas31";
import { encodedRoots } from "../../emit/encoders/encoders.js";
import type { Call } from "../../emit/json-schema/calls.js";
import { rootsOf, type Root } from "../../emit/roots.js";
import { hasMcp, type Api, type McpMethod, type Method } from "../../model/api.js";
import { messagePayload } from "../../model/params.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { deref, walk } from "../../model/walk.js";
import { ToolSchemas } from "./schemas.js";

/** Arguments and structured results are objects, with no union at the root. Anything else goes into one. */
function isWrapped(type: Type | undefined, types: NamedTypes): boolean {
  return type !== undefined && !["object", "record"].includes(deref(type, types).kind);
}

function objectOf(fields: Readonly<Record<string, Type>>): Type {
  const list = Object.entries(fields).map(([name, type]) => ({ name, type, optional: false }));
  return { kind: "object", fields: list, rest: "drop" };
}

const isFile = ({ kind }: Type): boolean => kind === "file" || kind === "byteStream";

/** The type of `structuredContent`. A result that is a file has none. */
function outputOf({ views }: Method, results: readonly Root[], types: NamedTypes): Type | undefined {
  const [result, ...others] = results.map(({ type }) => type);
  if (!result) return undefined;
  if (views) {
    const body: Type = others.length > 0 ? { kind: "union", members: [result, ...others] } : result;
    return objectOf({ view: { kind: "enum", values: views.map(({ name }) => name) }, body });
  }
  if (isFile(deref(result, types))) return undefined;
  return isWrapped(result, types) ? objectOf({ result }) : result;
}

/** What HTTP would say of a file that does not know its own type. */
function filesOf({ http }: Method): object {
  const { body, parameters = [] } = http?.successes[0] ?? {};
  return {
    mediaType: body?.kind === "encoded" ? undefined : body?.mediaTypes.find((type) => !type.includes("*")),
    mediaTypeField: parameters.find(({ name }) => name.toLowerCase() === "content-type")?.field.name,
  };
}

/** An agent cannot set a header, so the idempotency key is an argument. */
function withKey(schema: SchemaObject, { idempotencyKey }: Method): SchemaObject {
  if (!idempotencyKey) return schema;
  const description =
    "A new random key for this action, such as a UUID. To retry the action, send the same key and arguments: it runs once.";
  const key: SchemaObject = { type: "string", minLength: 1, maxLength: 255, description };
  return {
    ...schema,
    properties: { ...schema.properties, idempotency_key: key },
    ...(idempotencyKey === "required" && { required: [...(schema.required ?? []), "idempotency_key"] }),
  };
}

function descriptionOf({ summary, docs: { description, deprecated } }: Method): string | undefined {
  const warning = deprecated && (deprecated === true ? "Deprecated." : `Deprecated: ${deprecated}`);
  return [summary, description, warning].filter(Boolean).join("\n\n") || undefined;
}

/** Each tool, as `Tool` of runtime/mcp/ has it. */
export function toolsOf({ services, types }: Api): object[] {
  const schemas = new ToolSchemas(types);
  const toolOf = (service: string, method: McpMethod, results: readonly Root[]): object => {
    const { mcp } = method;
    const payload = messagePayload(method) ?? objectOf({});
    const wrapsInput = isWrapped(payload, types);
    const output = outputOf(method, results, types);
    const resultTypes = results.map(({ type }) => type);
    return {
      service,
      method: method.name,
      wrapsInput: wrapsInput || undefined,
      wrapsResult: (output && !method.views && isWrapped(resultTypes[0], types)) || undefined,
      files: [...walk(resultTypes, types)].some(isFile) ? filesOf(method) : undefined,
      definition: {
        name: mcp.name,
        title: mcp.title,
        description: descriptionOf(method),
        annotations: {
          readOnlyHint: mcp.readOnly,
          destructiveHint: mcp.destructive,
          idempotentHint: mcp.idempotent,
          openWorldHint: mcp.openWorld,
        },
        inputSchema: withKey(schemas.schema(wrapsInput ? objectOf({ input: payload }) : payload, true), method),
        outputSchema: output && schemas.schema(output, false),
      },
    };
  };
  return services.flatMap((service) =>
    rootsOf(service, types).flatMap((roots) =>
      hasMcp(roots.method) ? [toolOf(service.name, roots.method, encodedRoots(roots, types))] : [],
    ),
  );
}

/** The tool as `goats diff` compares it. */
export function mcpCall(method: Method, { types }: Api): Call | undefined {
  const { mcp, result } = method;
  if (!mcp) return undefined;
  const layoutOf = (type: Type | undefined, key: string): string | undefined =>
    type && (isWrapped(type, types) ? `{ ${key} }` : "an object");
  const layouts = { layout: layoutOf(messagePayload(method), "input"), resultLayout: layoutOf(result, "result") };
  return { transport: "MCP", path: mcp.path, name: mcp.name, ...layouts, codeOf: () => "isError" };
}
