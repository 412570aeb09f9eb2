import { createHash } from "node:crypto";
import type { CallOptions } from "../../runtime/client/options.js";
import { paginated } from "../../runtime/client/paginate.js";
import type { Values } from "../../runtime/wire/values.js";
import type { Operation } from "./operations.js";
import type { Breach } from "./responses.js";

export const mostPages = 100;
const mostEmptyPages = 20;

/** Ends the client's loop from inside. */
class Left extends Error {}

/**
 * Follows pages with the client's own loop. `page` gives a page's result, or undefined where the call failed. Resolves
 * to `long` where the pages may end, but past the limit.
 */
export async function followPages(
  { call, method, name }: Operation,
  first: Values,
  page: (payload: Values, options?: CallOptions) => Promise<unknown>,
): Promise<Breach | "long" | undefined> {
  const endless = (detail: string): Breach => ({ check: "paging", expected: "pages that end", cause: "", detail });
  const seen = new Map<string, number>();
  let pages = 0;
  let outcome: Breach | "long" | undefined;

  async function next(payload: Values, options?: CallOptions): Promise<Values> {
    if (pages++ === mostPages) outcome = "long";
    const returned = outcome ? undefined : ((await page(payload, options)) as Values | undefined);
    if (!returned) throw new Left();
    const items = ((method.views ? returned.value : returned) as Values)[method.paginate?.items ?? ""];
    if (Array.isArray(items) && items.length > 0) {
      const digest = createHash("sha256").update(JSON.stringify(items)).digest("hex");
      seen.set(digest, (seen.get(digest) ?? 0) + 1);
    }
    return returned;
  }

  const client: { all(payload: Values): AsyncIterable<unknown> } = paginated(call.descriptor, next, { maxEmptyPages: mostEmptyPages });
  try {
    const items = client.all(first)[Symbol.asyncIterator]();
    while (!(await items.next()).done);
  } catch (error) {
    if ((error as Error).name === "ClientError") return endless((error as Error).message.replace(`${name}: `, "").replace(" (maxEmptyPages)", ""));
    if (!(error instanceof Left)) throw error;
  }
  const isRepeating = outcome === "long" && [...seen.values()].some((count) => count > mostPages / 4);
  return isRepeating ? endless(`${mostPages} pages bring new cursors, but the same items again and again`) : outcome;
}
