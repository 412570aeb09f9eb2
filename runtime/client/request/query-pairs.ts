import { firstRoute, type Binding } from "../../wire/binding.js";
import { fieldShape, open, present } from "../../wire/shape.js";
import { escaped, toPairs } from "../../wire/text.js";

function isEmptyByDefault(binding: Binding, name: string): boolean {
  const { query = {}, bare } = firstRoute(binding);
  const field = Object.keys(query).find((each) => query[each] === name) ?? "";
  const shape = open((bare ? binding.payload : fieldShape(binding.payload, field)) ?? "unknown");
  if (typeof shape === "string" || !("optional" in shape)) return false;
  return "record" in Object(present(shape)) && JSON.stringify(shape.default) === "{}";
}

/** Writes a query parameter. Goa reads `m[]` as a map with one key, so that is left out where absence says the same. */
export function queryPairs(name: string, value: unknown, binding?: Binding): string[] {
  return binding && JSON.stringify(value) === "{}" && isEmptyByDefault(binding, name) ? [] : toPairs(name, value);
}

/** Writes the query of a method that has arrays with a `separator`. */
export function separatedPairs(binding: Binding): (name: string, value: unknown) => string[] {
  const separators = new Map(binding.routes.flatMap((route) => Object.entries(route.separators ?? {})));
  return (name, value) => {
    const separator = separators.get(name);
    if (separator === undefined || !Array.isArray(value)) return queryPairs(name, value, binding);
    const items = value.map(String);
    if (items.some((item) => item.includes(separator))) {
      throw new TypeError(`an item of query.${name} cannot hold "${separator}", which separates the items`);
    }
    // An empty value would say neither [] nor [""].
    if (items.join() === "") return toPairs(name, value);
    return [`${escaped(name)}=${items.map(escaped).join(separator === "," ? "," : escaped(separator))}`];
  };
}
