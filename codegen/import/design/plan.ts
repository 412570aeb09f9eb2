// Which service and method each operation becomes.
import { child, items, text } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { camelCase, Namespace, pascalCase, words } from "../names.js";

export interface PlannedService {
  readonly name: string;
  /** The tag that its operations share, if they have one. */
  readonly tag: string | undefined;
  /** A method's operations are its routes. */
  readonly methods: Map<string, [Operation, ...Operation[]]>;
  readonly staticRoutes: Operation[];
}

const unroutable = /[{}?#%\\\s\p{Cc}]|\/\/|\/:\w|\/(\.\.?|\*)(\/|$)/u;

/** Why an operation cannot be imported as a route, if there is a reason. */
export function obstacleOf({ method, path }: Operation, routes: Set<string>): string | undefined {
  const pattern = path.replace(/\{[^{}/]+\}/g, "\ufffc");
  if (!/^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/.test(method)) return `goats serves no ${method}`;
  const names = path.match(/\{[^{}/]+\}/g) ?? [];
  if (!path.startsWith("/") || unroutable.test(pattern) || path.includes("}{") || new Set(names).size < names.length)
    return "goats cannot route this path";
  if (routes.has(`${method} ${pattern}`)) return "An earlier operation matches the same requests";
  routes.add(`${method} ${pattern}`);
  return undefined;
}

export function tagsOf({ node }: Operation): string[] {
  return items(child(node, "tags")).flatMap(({ value }) => (typeof value === "string" ? [value] : []));
}

const reservedNames = ["then", "help", "constructor", "toString", "valueOf", "hasOwnProperty", "toJSON"];

/** A service for each first tag. Operations with no tag are grouped by the first meaningful word of their path. */
export function planServices(operations: readonly Operation[], isOwn: boolean): PlannedService[] {
  const services = new Map<string, PlannedService>();
  const serviceNames = new Namespace(reservedNames);
  const typeNames = new Namespace();
  for (const operation of operations) {
    const designed = isOwn ? text(operation.node, "x-goats-service") : undefined;
    const tag = designed ?? tagsOf(operation)[0];
    const key = tag ?? subjectOf(operation.path);
    const wanted = camelCase(hasLetters(key) ? key : subjectOf(operation.path), "service");
    const service = services.get(key) ?? {
      name: designed ?? serviceNames.take([wanted, `${wanted}Api`]),
      tag,
      methods: new Map<string, [Operation, ...Operation[]]>(),
      staticRoutes: [],
    };
    services.set(key, service);
    if (isOwn && child(operation.node, "x-goats-static").value !== undefined) {
      service.staticRoutes.push(operation);
      continue;
    }
    const name =
      (isOwn ? text(operation.node, "x-goats-method") : undefined) ??
      typeNames.take(methodNames(operation, key), (taken) => [service.name + taken]);
    const routes = service.methods.get(name);
    if (!routes) service.methods.set(name, [operation]);
    else if (child(operation.node, "x-goats-route").value === undefined) routes.unshift(operation);
    else routes.push(operation);
  }
  return [...services.values()];
}

/** Whether a name can be made of the text. */
function hasLetters(text: string): boolean {
  return /[A-Za-z]/.test(words(text).join(""));
}

function subjectOf(path: string): string {
  return path.split("/").find((segment) => /^[A-Za-z][\w-]*$/.test(segment) && !/^(api|v\d+)$/.test(segment)) ?? "root";
}

/** The operation's id, or else words made of its route. The first choice leaves out the service's name and what is before it. */
function methodNames({ node, method, path }: Operation, service: string): [string, ...string[]] {
  const isService = (parts: readonly string[]): boolean =>
    parts.join().toLowerCase() === words(service).join().toLowerCase();
  const usable = (parts: readonly string[]): string => {
    const name = camelCase(parts.join(" "), "call");
    return reservedNames.includes(name) ? name + pascalCase(service, "service") : name;
  };
  const id = text(node, "operationId");
  if (id && hasLetters(id)) {
    const [all, length] = [words(id), words(service).length];
    return [usable(all.length > length && isService(all.slice(0, length)) ? all.slice(length) : all), usable(all)];
  }
  const segments = path.split("/").map((segment) => words(segment.replace(/\{([^}]*)\}/g, " by $1 ")));
  const own = segments.slice(segments.findIndex(isService) + 1);
  return [usable([method, ...own.flat()]), usable([method, ...segments.flat()])];
}
