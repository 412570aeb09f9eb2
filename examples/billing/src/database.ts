// One interface over Postgres and PGlite, which is Postgres inside this process.
import { contextKey } from "goats";
import pg from "pg";

export interface Sql {
  query<Row>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}

/** Set by the interceptor. Services have no other way to the database, so they never wait for a second connection. */
export const Transaction = contextKey<Sql>("transaction");

export interface Database {
  /** For all that runs outside a call's transaction. On PGlite, a query here from inside one would wait for ever. */
  readonly direct: Sql;
  /** Runs statements that have no values, and gives the rows of the last. */
  script(text: string): Promise<{ rows: unknown[] }>;
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  close(): Promise<unknown>;
}

/** It has one connection, so each query waits until the open transaction has ended. The data is in memory. */
export async function openPglite(): Promise<Database> {
  const { PGlite } = await import("@electric-sql/pglite");
  const pglite = await PGlite.create();
  return {
    direct: pglite,
    script: async (text) => (await pglite.exec(text)).at(-1) ?? { rows: [] },
    transaction: (work) => pglite.transaction(work),
    close: () => pglite.close(),
  };
}

export function openPostgres(connectionString: string, onError: (error: Error) => void): Database {
  const pool = (max: number): pg.Pool =>
    new pg.Pool({ connectionString, max, connectionTimeoutMillis: 10_000 }).on("error", onError);
  // Two pools, so that leases are still renewed when transactions have taken every connection of theirs.
  const [direct, calls] = [pool(5), pool(10)];
  return {
    direct: direct as Sql,
    script: async (text) => [await direct.query(text)].flat().at(-1) ?? { rows: [] },
    async transaction(work) {
      // The pool does not listen to a client that is in use, and an unheard error would end the process.
      const client = (await calls.connect()).on("error", onError);
      let isBroken = false;
      try {
        await client.query("begin");
        const result = await work(client as Sql);
        await client.query("commit");
        return result;
      } catch (error) {
        await client.query("rollback").catch(() => (isBroken = true));
        throw error;
      } finally {
        client.off("error", onError).release(isBroken);
      }
    },
    close: () => Promise.all([direct.end(), calls.end()]),
  };
}
