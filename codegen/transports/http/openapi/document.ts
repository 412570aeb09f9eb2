import type { InfoObject, OpenAPIObject, PathsObject, ServerObject, TagObject } from "openapi3-ts/oas31";
import { hasHttp, withMethods, type Api, type HttpService } from "../../../model/api.js";
import type { Reuse } from "../../../emit/reuse.js";
import { freeName } from "../../../print/identifiers.js";
import { Components } from "./components.js";
import { defined, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { operationOf } from "./operation.js";
import { Paths } from "./paths.js";
import { schemesOf } from "../../../emit/json-schema/security.js";
import { staticOperation } from "./static-route.js";
import { webhooksOf, webhooksTag } from "./webhooks.js";

function pathsOf(services: readonly HttpService[], components: Components): PathsObject {
  const paths = new Paths();
  const ids = new Set(services.flatMap(({ methods }) => methods.map(({ operation }) => operation?.id)));
  const takeId = (wanted: string): string => {
    const id = freeName(wanted, (candidate) => ids.has(candidate));
    ids.add(id);
    return id;
  };
  for (const service of services) {
    for (const method of service.methods) {
      if (!method.operation) continue;
      for (const [index, route] of method.http.routes.entries()) {
        const operationId = index === 0 ? method.operation.id : takeId(`${method.operation.id}.${index + 1}`);
        paths.add(route.verb, route.path, (rename) =>
          operationOf({ service, method, route, operationId }, rename, components),
        );
      }
    }
    for (const route of service.documented ? service.staticRoutes : []) {
      const operationId = takeId(`${service.name}.${route.kind}`);
      paths.add("GET", route.path, (rename) => staticOperation({ service, route, operationId }, rename, components));
    }
  }
  return paths.items;
}

/** Each service's own tag, and then the other tags that operations have. */
function tagsOf({ services, webhooks }: Pick<Api, "services" | "webhooks">): TagObject[] {
  const tags = new Map<string, TagObject>();
  const used = services.flatMap((service) => [
    ...service.methods.flatMap(({ operation }) => operation?.tags ?? []),
    ...(service.documented && service.staticRoutes.length > 0 ? service.tags : []),
  ]);
  for (const { name, description, extensions, documented } of services) {
    const tag = defined<TagObject>({ name, description, ...extensions });
    if (documented && Object.keys(tag).length > 1) tags.set(name, tag);
  }
  return [...new Set([...used, ...tags.keys(), ...(webhooks.length > 0 ? [webhooksTag] : [])])].map(
    (name) => tags.get(name) ?? { name },
  );
}

/** `audiences` says whose methods the model holds, where that is not just the public's. */
export function documentOf(whole: Api, audiences?: readonly string[], reuse?: Reuse): OpenAPIObject {
  const api = withMethods(whole.documented ? whole : { ...whole, services: [], webhooks: [] }, hasHttp);
  const { title, version, description, termsOfService, contact, license } = api;
  const components = new Components(api, reuse);
  const paths = pathsOf(api.services, components);
  const securitySchemes = schemesOf(
    api,
    api.services.flatMap((service) => [
      ...service.methods.flatMap(({ operation, security }) => (operation ? [security] : [])),
      ...(service.documented && service.staticRoutes.length > 0 ? [service.security] : []),
    ]),
  );
  return defined<OpenAPIObject>({
    openapi: "3.1.0",
    info: defined<InfoObject>({ title, version, description, termsOfService, contact, license }),
    externalDocs: api.externalDocs,
    servers: unlessEmpty(api.servers as ServerObject[]),
    "x-goats-api": defined({
      name: api.name,
      errorFormat: api.errorFormat === "problem" ? "problem" : undefined,
      strictQuery: api.strictQuery,
      audiences,
    }),
    ...api.extensions,
    tags: unlessEmpty(tagsOf(api)),
    paths,
    webhooks: webhooksOf(components),
    components: unlessEmpty({
      ...components.finish(),
      ...(securitySchemes && { securitySchemes }),
    }),
  });
}
