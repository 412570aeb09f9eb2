import type { Binding } from "../wire/binding.js";
import { own, type Values } from "../wire/values.js";
import { ClientError } from "./client-error.js";
import type { ClientMethod, Listed } from "./method.js";
import type { CallOptions } from "./options.js";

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

/** Gives a method `all`. */
export function paginated({ service, method, views, paginate }: Binding, page: Page): never {
  const { cursor, next, items } = paginate as NonNullable<Binding["paginate"]>;
  // Two dates with one value are two objects.
  const identity = (value: unknown): unknown => (typeof value === "object" ? JSON.stringify(value) : value);

  async function* all(payload: Values = {}, options?: CallOptions): AsyncIterable<unknown> {
    const seen = new Set();
    for (let at = own(payload, cursor); !seen.has(identity(at));) {
      seen.add(identity(at));
      const answer = await page({ ...payload, [cursor]: at }, options);
      const result = views ? (answer.value as Values) : answer;
      yield* (own(result, items) ?? []) as unknown[];
      at = own(result, next);
      if ((at ?? "") === "") return;
    }
    throw new ClientError("response", `${service}.${method}: the server repeated a cursor, so the pages never end`);
  }
  return Object.assign(page, { all }) as never;
}
