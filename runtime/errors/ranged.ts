// Errors that are designed for a range of statuses.
import type { BodyError, DesignedErrorClass, ErrorDesign, ThrowOptions } from "./designed-error.js";
import type { ServiceError } from "./service-error.js";

type RangedOptions = ThrowOptions & { readonly status: number };

type MetaOption<Meta> = [Meta] extends [undefined]
  ? unknown
  : Record<string, never> extends Meta
    ? { readonly meta?: Meta }
    : { readonly meta: Meta };

export interface RangedErrorBase<Name extends string, Meta = undefined, MetaInput = Meta> {
  new (message: string | undefined, options: RangedOptions & MetaOption<MetaInput>): ServiceError<Name, Meta>;
  readonly design: ErrorDesign;
}

export interface RangedBodyErrorBase<Name extends string, Body, BodyInput = Body> {
  new (body: BodyInput, message: string | undefined, options: RangedOptions): BodyError<Name, Body>;
  readonly design: ErrorDesign;
}

/** Lets the thrower of a designed error pick its status. Its type is the one that generated code declares. */
export function ranged(Base: DesignedErrorClass): never {
  return class extends Base {
    constructor(...args: never[]) {
      super(...args);
      const options = args[Base.design.body ? 2 : 1] as Partial<RangedOptions> | undefined;
      Object.assign(this, { status: options?.status ?? Base.design.status });
    }
  } as never;
}

/** How closely a design names a status: 3 for that one alone, 2 for its range, 1 for any, and 0 for not at all. */
export function statusFit(design: Pick<ErrorDesign, "status" | "range">, status: number): number {
  if (!design.range) return design.status === status ? 3 : 0;
  if (design.range === "default") return status >= 300 ? 1 : 0;
  return design.range === `${Math.floor(status / 100)}XX` ? 2 : 0;
}

/** Refuses a status for which the document promises callers something else. */
export function checkStatus(design: ErrorDesign, status: number, all: readonly DesignedErrorClass[] = []): void {
  const fit = statusFit(design, status);
  if (fit === 0) throw new RangeError(`${design.name} is designed for ${design.range}, but its status is ${status}.`);
  const owners = all.map((each) => each.design).filter((other) => statusFit(other, status) > fit);
  const isAlike = ({ body, contentType, content }: ErrorDesign): boolean =>
    body !== undefined &&
    body === design.body &&
    String(content?.mediaTypes ?? contentType) === String(design.content?.mediaTypes ?? design.contentType);
  if (owners[0] && !owners.some(isAlike)) {
    throw new RangeError(`The status ${status} belongs to ${owners[0].name}. Throw that in place of ${design.name}.`);
  }
}
