// What `.openapi()` of zod-to-openapi says about a schema.
import { isObject } from "../declaration.js";
import type { Meta, ZodSchema } from "./zod.js";

interface Extended {
  openapi?: (meta: object) => unknown;
  optional(): Required<Extended>;
}

type Registry = WeakMap<object, Meta & { readonly _internal?: { readonly refId?: string } }>;

const registries = new WeakMap<object, Registry | undefined>();

/**
 * The registry belongs to the design's own copy of the package, which goats cannot import. So it marks a spare
 * schema, and sees which map the mark goes into.
 */
function findRegistry(schema: Extended): Registry | undefined {
  const mark = "x-goats-probe";
  const found: Registry[] = [];
  // Which of the two it is depends on the package's version.
  const restorers = [Map.prototype, WeakMap.prototype].map((prototype: Pick<Registry, "set">) => {
    const { set } = prototype;
    prototype.set = function (this: Registry, key, value) {
      if (isObject(value) && Object.hasOwn(value, mark)) found.push(this);
      return set.call(this, key, value);
    };
    return () => (prototype.set = set);
  });
  try {
    schema.optional().openapi({ [mark]: true });
  } catch {
    // It is another package's method of that name.
  } finally {
    for (const restore of restorers) restore();
  }
  return found[0];
}

function registryOf(schema: ZodSchema): Registry | undefined {
  const extended = schema as unknown as Extended;
  if (typeof extended.openapi !== "function") return undefined;
  // Zod binds the method anew for each schema, so the class stands for it.
  if (!registries.has(schema.constructor)) registries.set(schema.constructor, findRegistry(extended));
  return registries.get(schema.constructor);
}

/** With what it inherits from the schema that it is a copy of. The name is `refId`, and not yet an `id`. */
export function openApiMeta(schema: ZodSchema): Meta | undefined {
  const registry = registryOf(schema);
  if (!registry) return undefined;
  const { def, parent } = schema._zod;
  const { _internal, ...own } = registry.get(schema) ?? {};
  // `.optional()` and the like copy it all from the schema inside, which says it already.
  const source = (def.innerType ?? def.in) as ZodSchema | undefined;
  const copied: Meta = (source && registryOf(source)?.get(source)) ?? {};
  const inherited = parent && openApiMeta(parent);
  const said = Object.entries({ ...own, refId: _internal?.refId }).filter(
    ([key, value]) => key !== "id" && value !== undefined && value !== copied[key],
  );
  return { ...inherited, ...Object.fromEntries(said) };
}
