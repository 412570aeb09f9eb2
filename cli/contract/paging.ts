import { createHash } from "node:crypto";
import { ClientError } from "../../runtime/client/errors.js";
import type { CallOptions } from "../../runtime/client/options.js";
import type { paginated } from "../../runtime/client/paginate.js";
import type { Values } from "../../runtime/wire/values.js";
import type { Operation } from "./operations.js";
import type { Breach } from "./responses.js";

const mostPages = 100;
const mostEmptyPages = 20;

/** Ends the client's loop from inside. */
class Left extends Error {}

/**
 * Follows pages with the client's own loop. `page` gives a page's result, or undefined where the call failed. Resolves
 * to a note where the pages may end, but were not followed that far.
 */
export async function followPages(
  { call, method, name }: Operation,
  first: Values,
  page: (payload: Values, options?: CallOptions) => Promise<unknown>,
): Promise<Breach | string | undefined> {
  const endless = (detail: string): Breach => ({ check: "paging", expected: "pages that end", cause: "", detail });
  const seen = new Map<string, number>();
  let pages = 0;

  async function next(...args: unknown[]): Promise<Values> {
    const [payload, options] = (method.payload ? args : [{}, ...args]) as [Values, CallOptions?];
    const returned = ++pages > mostPages ? undefined : ((await page(payload, options)) as Values | undefined);
    if (!returned) throw new Left();
    const items = ((method.views ? returned.value : returned) as Values)[method.paginate?.items ?? ""];
    if (Array.isArray(items) && items.length > 0) {
      const digest = createHash("sha256").update(JSON.stringify(items)).digest("hex");
      seen.set(digest, (seen.get(digest) ?? 0) + 1);
    }
    return returned;
  }

  const { paginated: withAll } = call.features as unknown as { paginated: typeof paginated };
  const client: { all(payload: Values): AsyncIterable<unknown> } = withAll(call.descriptor, next, {
    maxEmptyPages: mostEmptyPages,
  });
  try {
    const items = client.all(first)[Symbol.asyncIterator]();
    while (!(await items.next()).done);
  } catch (error) {
    if (error instanceof ClientError) {
      const problem = error.message.replace(`${name}: `, "").replace(" (maxEmptyPages)", "");
      // Behind a proxy, a link to the public host is right.
      return problem.includes("next page leads to") ? problem : endless(problem);
    }
    if (!(error instanceof Left)) throw error;
  }
  if (pages <= mostPages) return undefined;
  const isRepeating = [...seen.values()].some((count) => count > mostPages / 4);
  return isRepeating
    ? endless(`${mostPages} pages bring new cursors, but the same items again and again`)
    : `only the first ${mostPages} pages were read`;
}
