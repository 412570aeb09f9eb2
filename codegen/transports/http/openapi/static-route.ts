import type { OperationObject, ParameterObject, ResponseObject } from "openapi3-ts/oas31";
import type { Service } from "../../../model/api.js";
import type { StaticRoute } from "../../../model/http.js";
import type { Components } from "./components.js";
import { defined, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { parameterNames, type Rename } from "./paths.js";
import { errorResponses } from "./responses.js";
import { securityStatuses } from "./statuses.js";
import { requirementsOf } from "../../../emit/json-schema/security.js";
import { statusPhrase } from "./statuses.js";

function successes(route: StaticRoute): Record<number, ResponseObject> {
  if (route.kind === "redirect") {
    const headers = { Location: { required: true, schema: { type: "string" as const } } };
    return { [route.status]: { description: statusPhrase(route.status), headers } };
  }
  const content = { "*/*": { schema: { type: "string" as const, format: "binary" } } };
  return {
    200: { description: statusPhrase(200), content },
    206: { description: statusPhrase(206), content },
    304: { description: statusPhrase(304) },
  };
}

export interface ServiceRoute {
  readonly service: Service;
  readonly route: StaticRoute;
  readonly operationId: string;
}

export function staticOperation(
  { service, route, operationId }: ServiceRoute,
  rename: Rename,
  components: Components,
): OperationObject {
  const isFiles = route.kind === "files";
  const parameters = parameterNames(route.path).map((name) =>
    defined<ParameterObject>({
      name: rename(name),
      in: "path",
      required: true,
      schema: { type: "string" },
      "x-goats-field": rename(name) === name ? undefined : name,
      "x-goats-wildcard": route.path.endsWith(`{*${name}}`) || undefined,
    }),
  );
  const own = [...securityStatuses(service.security), ...(isFiles ? ([404] as const) : [])];
  return defined<OperationObject>({
    tags: unlessEmpty([...service.tags]),
    operationId,
    summary: isFiles ? "Download a file" : `Redirect to ${route.to}`,
    security: requirementsOf(service.security),
    parameters: unlessEmpty(parameters),
    responses: { ...successes(route), ...errorResponses([], own, components) },
    "x-goats-service": service.name,
    "x-goats-static": isFiles ? { kind: "files" } : { kind: "redirect", to: route.to, status: route.status },
  });
}
