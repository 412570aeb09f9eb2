import type { IdempotencyStore } from "../endpoint/idempotency/options.js";
import { refuseUnknown } from "../options.js";

/** A `Pool` of pg, or a PGlite. */
interface PostgresClient {
  query(text: string, values: unknown[]): Promise<{ rows: unknown[] }>;
}

interface PostgresOptions {
  /** With its schema if need be. It is created where it is missing. Default: `goats_idempotency`. */
  readonly table?: string | undefined;
}

const undefinedTable = "42P01";

/** Each is one statement, and so one round trip. Only the database's clock counts, since the servers' may differ. */
function statements(table: string): Record<keyof IdempotencyStore | "create", string> {
  const now = "statement_timestamp()";
  const expiry = `${now} + $3::float8 * interval '1 millisecond'`;
  const isExpired = `held.expires_at <= ${now}`;
  return {
    // Two servers may start at once.
    create: `do $$ begin
        create table ${table} (id text primary key, record text not null, expires_at timestamptz not null);
        create index on ${table} (expires_at);
      exception when duplicate_table or duplicate_object or unique_violation then null;
      end $$`,
    // It updates a live row too, since a select would not see one that was inserted after the statement began.
    claim: `insert into ${table} as held (id, record, expires_at) values ($1, $2, ${expiry})
      on conflict (id) do update set
        record = case when ${isExpired} then excluded.record else held.record end,
        expires_at = case when ${isExpired} then excluded.expires_at else held.expires_at end
      returning record`,
    renew: `update ${table} set expires_at = ${expiry} where id = $1 and record = $2 and expires_at > ${now} returning id`,
    // Each outcome clears away more expired rows than it adds, so the table needs no job of its own.
    complete: `with swept as (
        delete from ${table} where id = any(array(
          select id from ${table} where expires_at <= ${now} and id <> $1
          order by expires_at limit 10 for update skip locked)))
      insert into ${table} as held (id, record, expires_at) values ($1, $4, ${expiry})
      on conflict (id) do update set record = excluded.record, expires_at = excluded.expires_at
      where held.record in ($2, $4) or ${isExpired}
      returning id`,
    release: `delete from ${table} where id = $1 and record = $2`,
  };
}

/** Keeps keys in a table of Postgres, through a `Pool` of pg or a PGlite. */
export function postgresStore(client: PostgresClient, options: PostgresOptions = {}): IdempotencyStore {
  if (typeof (client as Partial<PostgresClient> | undefined)?.query !== "function") {
    throw new TypeError("postgresStore takes a Pool of pg, or a PGlite.");
  }
  refuseUnknown("postgresStore", options, ["table"]);
  const { table = "goats_idempotency" } = options;
  if (!/^([a-z_][a-z\d_]{0,62}\.)?[a-z_][a-z\d_]{0,62}$/.test(table)) {
    throw new TypeError('table must be a name of lower-case letters, digits and _, such as "billing.idempotency".');
  }
  const sql = statements(table.replace(/\w+/g, '"$&"'));

  async function rowsOf(text: string, ...values: unknown[]): Promise<unknown[]> {
    try {
      return (await client.query(text, values)).rows;
    } catch (error) {
      // Creating it only now lets a role that may not create tables use one that a migration made.
      if ((error as { code?: unknown }).code !== undefinedTable) throw error;
      await client.query(sql.create, []);
      return (await client.query(text, values)).rows;
    }
  }

  return {
    claim: async (id, claim, ms) => ((await rowsOf(sql.claim, id, claim, ms))[0] as { record: string }).record,
    renew: async (id, claim, ms) => (await rowsOf(sql.renew, id, claim, ms)).length > 0,
    complete: async (id, claim, outcome, ms) => (await rowsOf(sql.complete, id, claim, ms, outcome)).length > 0,
    async release(id, claim) {
      await rowsOf(sql.release, id, claim);
    },
  };
}
