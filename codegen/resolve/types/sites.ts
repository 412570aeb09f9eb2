// Where each schema was written, so that a design error can point at its line.
import type { Site } from "../../../dsl/declaration.js";
import type { Definition } from "./zod.js";

const sites = new WeakMap<object, Site>();

/** Enough to get from Zod's constructor, through a method such as `.min()` and a library's helper, to the design. */
const frames = 10;

function record(schema: object): void {
  // Zod also calls this for checks, which have no type, and at which no error points.
  if (!(schema as { _zod: { def?: Definition } })._zod.def?.type) return;
  const site = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = frames;
  Error.captureStackTrace(site, record);
  Error.stackTraceLimit = limit;
  sites.set(schema, site);
}

/** Call it before a design is loaded. Zod calls this hook for each schema that it makes. */
export function recordSchemaSites(): void {
  const shared = globalThis as { __zod_globalConfig?: { postProcessor?: (schema: object) => void } };
  (shared.__zod_globalConfig ??= {}).postProcessor ??= record;
}

const ownFolder = new URL("../../../", import.meta.url).href;

/** The innermost call in the user's own code that made the schema, or else `outer`. */
export function siteOf(schema: object, outer: Site | undefined): Site | undefined {
  const site = sites.get(schema);
  if (!site) return outer;
  return {
    get stack() {
      const isUsers = (frame: string): boolean =>
        /:\d+:\d+\)?$/.test(frame) && !/[\\/]node_modules[\\/]|[( ]node:/.test(frame) && !frame.includes(ownFolder);
      return site.stack?.split("\n").find(isUsers) ?? outer?.stack ?? "";
    },
  };
}
