import { tall } from "../../print/layout.js";
import { propertyKey } from "../../print/literals.js";
import { child, fields, items, text } from "../../document/node.js";
import { keys, type Notes } from "../notes.js";
import { call, ifAny, reference, spelling, type Code, type Constant } from "../print/output.js";
import { extensionKeys, extensionsOf, linkOf, paragraphs, readSecurity, type Method, type Shared } from "./method.js";
import { tagsOf, type PlannedService } from "./plan.js";

/** What a service or a method inherits. */
export interface Inherited {
  readonly errors: readonly Constant[];
  readonly security: unknown;
}

/** The errors that the methods have in common. */
export function commonErrors(methods: readonly Method[]): Constant[] {
  const [first, ...others] = methods;
  return others.length === 0
    ? []
    : (first?.errors.filter((error) => others.every(({ errors }) => errors.includes(error))) ?? []);
}

/** The most common security. A service is public only if all its methods are, so a new method starts protected. */
function usualSecurity(methods: readonly Method[]): unknown {
  const counts = new Map<string, number>();
  for (const { security } of methods) {
    const count = (counts.get(spelling(security)) ?? 0) + 1;
    counts.set(spelling(security), count);
    const isOpen = [security].flat().includes("none");
    if (isOpen ? count === methods.length : count > methods.length / 2) return security;
  }
  return undefined;
}

/** The options that add to what is inherited. */
export function beyond(own: Inherited, inherited: Inherited): { errors: unknown; security: unknown } {
  return {
    errors: ifAny(own.errors.filter((error) => !inherited.errors.includes(error)).map(reference)),
    security: spelling(own.security) === spelling(inherited.security) ? undefined : own.security,
  };
}

export function serviceCode(
  service: PlannedService,
  methods: readonly Method[],
  api: Inherited,
  shared: Shared,
  notes: Notes,
): Code {
  const { root } = shared.source.document;
  const tag = items(child(root, "tags")).find((node) => text(node, "name") === service.tag) ?? child(root, "tags", -1);
  notes.addUnread(tag, new Set([...keys("name description externalDocs"), ...extensionKeys(tag)]));
  const [guarded] = service.staticRoutes;
  const security = guarded ? readSecurity(guarded, shared) : (usualSecurity(methods) ?? api.security);
  const own = { errors: [...new Set([...api.errors, ...commonErrors(methods)])], security };
  const prefix = guarded ? "" : commonPath(methods);
  const tags = guarded ? tagsOf(guarded) : [service.tag ?? service.name];

  const methodsCode: Code = (output) => {
    const printed = methods.map(
      (method) => `${propertyKey(method.name)}: ${methodCode(method, own, prefix, tags)(output)}`,
    );
    return tall("{", printed, "}");
  };
  return call("service", service.name, {
    description: paragraphs(text(tag, "description"), linkOf(tag)),
    http: ifAny({ path: prefix || undefined, ...staticRoutes(service, shared) }),
    ...beyond(own, api),
    openapi: ifAny({ tags: tags.join() === service.name ? undefined : tags, ...extensionsOf(tag, notes) }),
    methods: methodsCode,
  });
}

function methodCode(method: Method, service: Inherited, prefix: string, serviceTags: readonly string[]): Code {
  const routes = method.routes.map(({ verb, path }) => `${verb} ${path.slice(prefix.length) || "/"}`);
  const route = routes.length === 1 ? routes[0] : routes;
  const tags = method.tags.length === 0 || method.tags.join() === serviceTags.join() ? undefined : method.tags;
  return call("method", {
    ...method.options,
    ...beyond(method, service),
    http: routes.length === 1 && !ifAny(method.http) ? route : { route, ...method.http },
    openapi: ifAny({ tags, ...method.openapi }),
  });
}

/** The segments without parameters that all routes of several methods start with. */
function commonPath(methods: readonly Method[]): string {
  const paths = methods.flatMap(({ routes }) => routes.map(({ path }) => path));
  if (methods.length < 2) return "";
  let prefix = "";
  for (const segment of paths[0]?.split("/").slice(1) ?? []) {
    const longer = `${prefix}/${segment}`;
    // Under a service's path, the route `/` is that path with no `/` after it.
    const isShared = (path: string): boolean =>
      path === longer || (path.startsWith(`${longer}/`) && path !== `${longer}/`);
    if (!segment || segment.includes("{") || !paths.every(isShared)) break;
    prefix = longer;
  }
  return prefix;
}

function staticRoutes({ staticRoutes: operations }: PlannedService, { notesOf }: Shared): Record<string, unknown> {
  const files: [string, string][] = [];
  const redirects: [string, unknown][] = [];
  for (const operation of operations) {
    const wildcard = operation.parameters.find((parameter) => fields(parameter)["x-goats-wildcard"] === true);
    const path = wildcard ? operation.path.replace(/\{([^{}]*)\}$/, "{*$1}") : operation.path;
    const { kind, to, status } = fields(child(operation.node, "x-goats-static"));
    if (kind === "redirect") redirects.push([path, status === 301 ? to : { to, status }]);
    else {
      files.push([path, wildcard ? "./public" : `./public/${path.split("/").at(-1) || "index.html"}`]);
      notesOf(operation).add(
        "documentation",
        operation.node,
        "No document says where files are kept. The design says ./public.",
      );
    }
  }
  return { files: ifAny(Object.fromEntries(files)), redirects: ifAny(Object.fromEntries(redirects)) };
}
