// Callers' code, which must still compile.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { QueryClient } from "@tanstack/query-core";
import { attempt } from "goats/client";
import { LostError, type ServiceClients } from "../gen/client.js";
import { createQueries } from "../gen/query.js";
import { SlipSchema } from "../gen/schemas.js";

export async function lostAt({ cargo }: ServiceClients): Promise<Date | undefined> {
  const { error } = await attempt(cargo.show({ name: "lost" }));
  return error instanceof LostError ? error.meta.at : undefined;
}

export async function cached(client: ServiceClients, cache: QueryClient): Promise<[name: string, items: number[]]> {
  const { cargo } = createQueries(client);
  const ship = await cache.fetchQuery(cargo.show.queryOptions({ input: { name: "Argo" } }));
  const { pages } = await cache.fetchInfiniteQuery({ ...cargo.list.infiniteOptions(), pages: 2 });
  return [ship.value.name, pages.flatMap(({ items }) => items)];
}

export const slipForm: StandardSchemaV1<{ copies: number; tags: string[] }> = SlipSchema;
