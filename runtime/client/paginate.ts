import type { MethodDescriptor } from "../endpoint/descriptor.js";
import { own, type Values } from "../wire/values.js";
import { ClientError } from "./errors.js";
import type { ClientMethod, Listed } from "./method.js";
import { limitOf, mergeOptions, type CallOptions, type ClientOptions } from "./options.js";

type ItemOf<Result, Items extends string> = Result extends { readonly [K in Items]?: infer List }
  ? NonNullable<List> extends readonly (infer Item)[]
    ? Item
    : never
  : never;

export interface PagedMethod<Args, Returns, Items extends string, LinkArgs = Args> extends ClientMethod<
  Args,
  Returns,
  LinkArgs
> {
  /** The items of every page. A page is fetched when the one before it has been read. */
  all(
    ...args: [...Listed<Args>, options?: CallOptions]
  ): AsyncIterable<
    Awaited<Returns> extends { view: string; value: infer Page } ? ItemOf<Page, Items> : ItemOf<Awaited<Returns>, Items>
  >;
}

type Page = (payload: Values, options?: CallOptions) => Promise<Values>;

const recentCursors = 1000;

/** Tells whether a cursor has come before, in bounded memory. */
function repeatDetector(): (cursor: unknown) => boolean {
  const recent = new Set();
  let count = 0;
  let checkpoint: unknown = recent;
  return (cursor) => {
    // Two dates with one value are two objects.
    const identity = typeof cursor === "object" ? JSON.stringify(cursor) : cursor;
    if (recent.has(identity) || identity === checkpoint) return true;
    if (recent.add(identity).size > recentCursors) recent.delete(recent.values().next().value);
    // Brent's algorithm finds the cycles that are longer than that.
    if (Number.isInteger(Math.log2(++count))) checkpoint = identity;
    return false;
  };
}

/** Gives a method `all`. */
export function paginated(
  { service, method, views, paginate }: MethodDescriptor,
  page: Page,
  client: ClientOptions,
): never {
  const { cursor, next, items } = paginate as Required<NonNullable<MethodDescriptor["paginate"]>>;
  const endless = (problem: string): ClientError => new ClientError("response", `${service}.${method}: ${problem}`);

  async function* all(payload: Values = {}, options?: CallOptions): AsyncIterable<unknown> {
    const mostEmpty = limitOf(mergeOptions(client, options).maxEmptyPages, 1000);
    const isRepeat = repeatDetector();
    for (let at = own(payload, cursor), empty = 0; !isRepeat(at);) {
      const returned = await page({ ...payload, [cursor]: at }, options);
      const result = views ? (returned.value as Values) : returned;
      const list = (own(result, items) ?? []) as unknown[];
      yield* list;
      at = own(result, next);
      if ((at ?? "") === "") return;
      empty = list.length > 0 ? 0 : empty + 1;
      if (empty > mostEmpty)
        throw endless(`the server sent more than ${mostEmpty} empty pages in a row (maxEmptyPages)`);
    }
    throw endless("the server repeated a cursor, so the pages never end");
  }
  return Object.assign(page, { all }) as never;
}
