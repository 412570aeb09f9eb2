import { isRecord } from "../../runtime/wire/values.js";
import type { Operation } from "./operations.js";

type Id = string | number;

const mostNames = 50_000;
const mostPerName = 20;
const mostValuesRead = 1000;
const longestId = 200;

/** `pet_ids`, `petId` and `PetID` are one name. */
function normal(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "")
    .replace(/ies$/, "y")
    .replace(/s$/, "");
}

/** What a path is about, up to a parameter: `bottle` for `/cellars/{cellar}/bottles/{id}`. */
function resourceOf(path: string, parameter?: string): string {
  const before =
    parameter === undefined ? path : (path.split(new RegExp(`\\{\\*?${parameter.replace(/\W/g, "\\$&")}\\}`))[0] ?? "");
  return normal(before.split("/").findLast((segment) => segment !== "" && !segment.includes("{")) ?? "");
}

function recordOf({ route }: Operation, payload: unknown): string {
  const inPath = route.parameters.filter((parameter) => parameter.in === "path");
  return JSON.stringify([route.path, inPath.map(({ field }) => (isRecord(payload) ? payload[field.name] : payload))]);
}

/** The ids and names that a server has shown, for later requests to refer to. */
export class Ids {
  readonly #known = new Map<string, Id[]>();
  readonly #versions = new Map<string, string>();

  /** Keeps the latest `ETag` of the record that a payload names. */
  learnVersion(operation: Operation, payload: unknown, etag: string | null): void {
    if (etag === null || etag.length > longestId || this.#versions.size >= mostNames) return;
    this.#versions.set(recordOf(operation, payload), etag);
  }

  versionOf(operation: Operation, payload: unknown): string | undefined {
    return this.#versions.get(recordOf(operation, payload));
  }

  /** Keeps each scalar under its field's name, alone and after the name of what holds it. */
  learn({ route }: Operation, result: unknown, location?: string | null): void {
    const resource = resourceOf(route.path);
    const pending: [owner: string, name: string, value: unknown][] = [[resource, isRecord(result) ? "" : "id", result]];
    if (location) pending.push([resource, "location", /([\w.~-]+)\/?(\?|$)/.exec(location.slice(0, 2000))?.[1]]);
    for (const [owner, name, value] of pending) {
      if (typeof value === "string" || typeof value === "number") {
        for (const key of new Set([name, owner + name, resource + name])) this.#add(key, value);
      } else if (pending.length > mostValuesRead) continue;
      else if (Array.isArray(value)) for (const item of value.slice(0, mostPerName)) pending.push([owner, name, item]);
      else if (isRecord(value) && !ArrayBuffer.isView(value)) {
        for (const [key, part] of Object.entries(value).slice(0, 100)) pending.push([name || owner, normal(key), part]);
      }
    }
  }

  #add(name: string, id: Id): void {
    const known = this.#known.get(name) ?? [];
    if (id === "" || String(id).length > longestId || known.length >= mostPerName || known.includes(id)) return;
    if (known.length > 0 || this.#known.size < mostNames) this.#known.set(name, [...known, id]);
  }

  /** What may go in a field, the likeliest first. Outside the path, only a field that is named as an id takes any. */
  candidates({ route }: Operation, field: string, isInPath: boolean): Id[] {
    if (!isInPath && !/(^id|[_-]id|Id|ID)s?$/.test(field)) return [];
    const name = normal(field);
    const resource = resourceOf(route.path, isInPath ? field : undefined);
    const names = [resource + name, name, ...(isInPath ? [`${name}id`, `${resource}id`, `${resource}location`] : [])];
    return names.map((each) => this.#known.get(each)).find(Boolean) ?? [];
  }
}
