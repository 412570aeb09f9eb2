import { cached } from "../plain-data.js";
import { openApiMeta } from "./zod-to-openapi.js";
import { metaOf, type Meta, type ZodSchema } from "./zod.js";

/** The names and docs of one design's schemas, from `.meta()` and from zod-to-openapi's `.openapi()`. */
export class SchemaNames {
  /** That package keeps no trace of which copy got a name first, so the first that the design uses stands for all. */
  readonly #owners = new Map<unknown, ZodSchema>();

  metaOf(schema: ZodSchema): Meta | undefined {
    const [own, extended] = [metaOf(schema), openApiMeta(schema)];
    return extended ? { ...own, ...extended } : own;
  }

  /** The named schema that this one is, or is a described copy of. */
  original(schema: ZodSchema): ZodSchema | undefined {
    const { def } = schema._zod;
    let first = schema;
    for (let each: ZodSchema | undefined = schema; each?._zod.def === def; each = each._zod.parent) {
      if (metaOf(each)?.id !== undefined) return each;
      first = each;
    }
    const refId = openApiMeta(first)?.refId;
    // `.optional()`, `.min()` and the like pass the name on, to what is another type.
    const sources = [def.innerType, def.in, first._zod.parent] as (ZodSchema | undefined)[];
    if (refId === undefined || sources.some((source) => source && openApiMeta(source)?.refId === refId))
      return undefined;
    const owner = cached(this.#owners, refId, () => first);
    return owner._zod.def === def ? owner : undefined;
  }
}
