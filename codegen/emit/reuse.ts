// What a watching command keeps from one run to the next.
import type { Api, Service } from "../model/api.js";
import { usersOf } from "../model/walk.js";

/** Whether two parts of a model are equal, in the order of their keys too, and refer to none of the `changed` types. */
function isSame(left: unknown, right: unknown, changed?: ReadonlySet<string>): boolean {
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return Object.is(left, right);
  if (Array.isArray(left) && Array.isArray(right))
    return left.length === right.length && left.every((item, index) => isSame(item, right[index], changed));
  if (Object.getPrototypeOf(left) !== Object.prototype || Object.getPrototypeOf(right) !== Object.prototype)
    return false;
  const [before, after] = [left as Record<string, unknown>, right as Record<string, unknown>];
  if (after.kind === "ref" && changed?.has(after.name as string)) return false;
  const keys = Object.keys(after);
  let index = 0;
  for (const key in before) if (key !== keys[index++] || !isSame(before[key], after[key], changed)) return false;
  return index === keys.length;
}

/** The named types that differ, and all that lead to one of those. */
function changedTypes(before: Api, after: Api): Set<string> {
  const users = usersOf(after.types);
  const names = new Set(
    [...after.types.keys()].filter((name) => !isSame(before.types.get(name), after.types.get(name))),
  );
  // A set's iterator also visits what is added meanwhile.
  for (const name of names) for (const user of users.get(name) ?? []) names.add(user);
  return names;
}

/** All that a service's output may depend on, besides the service and the types that it leads to. */
function surroundings({ services, types, protobuf, ...settings }: Api, options: object): object {
  return { settings, options, types: [...types.keys()] };
}

/** Keeps what was made for each service, until an edit reaches that service. */
export class Reuse {
  #last: { readonly api: Api; readonly options: object } | undefined;
  #kept = new Map<string, Map<string, unknown>>();

  /** Starts a run, and forgets whatever the differences from the last one could change. */
  update(api: Api, options: object): void {
    const last = this.#last;
    const kept = new Map(api.services.map(({ name }) => [name, new Map<string, unknown>()]));
    const changed = last && changedTypes(last.api, api);
    if (last && isSame(surroundings(last.api, last.options), surroundings(api, options), changed)) {
      const before = new Map(last.api.services.map((service) => [service.name, service]));
      for (const service of api.services) {
        const made = this.#kept.get(service.name);
        if (made && isSame(before.get(service.name), service, changed)) kept.set(service.name, made);
      }
    }
    this.#kept = kept;
    this.#last = { api, options };
  }

  /**
   * What `make` gave under this key, if the service is as it was then. `make` must read no other service, no named type
   * that this one does not lead to, and nothing of `api.protobuf`.
   */
  of<Made>(service: Service, key: string, make: () => Made, isValid?: (made: Made) => boolean): Made {
    const kept = this.#kept.get(service.name);
    const old = kept?.get(key) as Made | undefined;
    if (old !== undefined && isValid?.(old) !== false) return old;
    const made = make();
    kept?.set(key, made);
    return made;
  }
}
