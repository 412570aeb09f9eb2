import type { Binding } from "../../wire/binding.js";
import { escaped, toPairs } from "../../wire/text.js";

/** Writes the query of a method that has arrays with a `separator`. */
export function separatedPairs({ routes }: Binding): (name: string, value: unknown) => string[] {
  const separators = new Map(routes.flatMap((route) => Object.entries(route.separators ?? {})));
  return (name, value) => {
    const separator = separators.get(name);
    if (separator === undefined || !Array.isArray(value)) return toPairs(name, value);
    const items = value.map(String);
    if (items.some((item) => item.includes(separator))) {
      throw new TypeError(`an item of query.${name} cannot hold "${separator}", which separates the items`);
    }
    // An empty value would say neither [] nor [""].
    if (items.join() === "") return toPairs(name, value);
    return [`${escaped(name)}=${items.map(escaped).join(separator === "," ? "," : escaped(separator))}`];
  };
}
