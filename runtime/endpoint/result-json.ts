// A method's result as JSON data, for interceptors that check it or keep it.
import type { Context } from "../context.js";
import { convert, ShapeError } from "../wire/convert.js";
import { open, type Shape } from "../wire/shape.js";
import { isRecord, own, type Values } from "../wire/values.js";
import type { MethodDescriptor } from "./descriptor.js";
import type { CallSettings, PerView, ServedMethod } from "./procedure.js";

/** What a transport's context knows of the method's result. */
export interface ResultContext {
  readonly descriptor?: MethodDescriptor | undefined;
  readonly settings?: Pick<CallSettings, "refinements">;
  /** The fields that a service may give as `{ value, maxAge }`. */
  readonly cookieFields?: readonly string[];
  /** Throws where the transport could not send the result. */
  checkResult?(result: unknown): unknown;
}

export const storeName = "The idempotency store";

const earlierDesign =
  ". An earlier design stored this result. Make a new field optional, or give it a default, until such keys have expired.";

export function ofView<T>(functions: PerView<T> | undefined, view: string | undefined): T | undefined {
  return (view === undefined || !functions ? functions : own(functions, view)) as T | undefined;
}

function withOptional(shape: Shape, names: readonly string[]): Shape {
  const opened = open(shape);
  if (names.length === 0 || typeof opened === "string") return opened;
  if ("nullable" in opened) return { nullable: withOptional(opened.nullable, names) };
  if ("union" in opened) return { ...opened, union: opened.union.map((member) => withOptional(member, names)) };
  if (!("fields" in opened)) return opened;
  const fields = Object.entries(opened.fields).map(([name, field]) => {
    return [name, names.includes(name) ? { optional: field } : field] as const;
  });
  return { ...opened, fields: Object.fromEntries(fields) };
}

/** A service may give a cookie as `{ value, maxAge }`. Its attributes are kept beside the converted value. */
function keepingCookies(
  value: unknown,
  { cookieFields = [] }: ResultContext,
  change: (bare: unknown) => unknown,
): unknown {
  const cookies = cookieFields
    .map((name) => [name, isRecord(value) ? own(value, name) : undefined] as const)
    .filter((entry): entry is [string, Values] => isRecord(entry[1]) && "value" in entry[1]);
  if (cookies.length === 0) return change(value);
  const bare = Object.create(value as object, {
    ...Object.getOwnPropertyDescriptors(value),
    ...Object.fromEntries(cookies.map(([name, cookie]) => [name, { value: cookie.value, enumerable: true }])),
  }) as unknown;
  const converted = change(bare) as Values;
  for (const [name, cookie] of cookies) if (name in converted) converted[name] = { ...cookie, value: converted[name] };
  return converted;
}

function convertResult(
  result: unknown,
  ctx: ResultContext,
  unwritten: readonly string[],
  direction: "read" | "write",
  converters: ServedMethod["convert"],
  isOwn: boolean,
): unknown {
  const convertValue = (value: unknown, whole: Shape, view?: string): unknown =>
    keepingCookies(value, ctx, (bare) => {
      const [shape, codecs] = [withOptional(whole, unwritten), ofView(converters, view)];
      if (!codecs) return convert(bare, shape, direction, isOwn);
      const steps = ctx.settings?.refinements ?? [];
      if (direction === "write") return convert(codecs(bare, steps, "encode"), shape, direction);
      return codecs(convert(bare, shape, direction, isOwn), steps, "decode");
    });
  const { views, result: whole = "unknown" } = ctx.descriptor ?? {};
  if (!views) return convertValue(result, whole);
  const { view, value } = Object(result) as Values;
  const shape = typeof view === "string" ? (own(views, view) as Shape | undefined) : undefined;
  if (!shape) throw new ShapeError(`must be { view, value }, with one of the views ${Object.keys(views).join(", ")}`);
  return { view, value: convertValue(value, shape, view as string) };
}

/**
 * Converts a result to JSON data (`write`) or back (`read`). `unwritten` names the fields that interceptors have yet
 * to write, which may be missing, as may the cookies of a replay. `converters` run a server's codecs.
 */
export function resultJson(
  result: unknown,
  ctx: Context & ResultContext,
  unwritten: readonly string[],
  direction: "read" | "write",
  converters?: ServedMethod["convert"],
  name = direction === "write" ? "call.encode" : "call.decode",
): unknown {
  const { descriptor } = ctx;
  if (!descriptor) throw new TypeError(`${name} needs the context that a server or a client made for the call.`);
  if (descriptor.streamingResult) return result;
  if (!descriptor.result && !descriptor.views) return direction === "write" ? null : undefined;
  if (direction === "write" && unwritten.length === 0) ctx.checkResult?.(result);
  // What a store gave was parsed for this call alone.
  const isStored = name === storeName && direction === "read";
  try {
    const omittable = ctx.isReplay ? [...unwritten, ...(ctx.cookieFields ?? [])] : unwritten;
    return convertResult(result, ctx, omittable, direction, converters, isStored);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    const problem = error.describe("result");
    throw new TypeError(
      `${name} got what the design of ${descriptor.service}.${descriptor.method} does not allow: ${problem}${isStored ? earlierDesign : ""}`,
    );
  }
}
