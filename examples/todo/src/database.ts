import { PGlite, type Transaction } from "@electric-sql/pglite";
import { contextKey, type Context } from "goats";

const schema = `
  create table if not exists users (
    id uuid primary key default gen_random_uuid(),
    email text not null unique,
    password_hash text not null
  );
  create table if not exists todos (
    id integer primary key generated always as identity,
    user_id uuid not null references users on delete cascade,
    title text not null,
    done boolean not null default false,
    created_at timestamptz not null default now(),
    unique (user_id, title)
  );
  create index if not exists todos_by_user on todos (user_id, id);`;

const CurrentTransaction = contextKey<Transaction | undefined>("transaction");

export interface Database {
  /** Runs inside the call's transaction, if it has one. */
  query<Row>(ctx: Context, sql: string, ...values: unknown[]): Promise<Row[]>;
  /** Commits if the work succeeds while its caller still waits, and else rolls back. */
  transaction<T>(ctx: Context, work: () => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** PostgreSQL, inside this process. With no folder its data is in memory. */
export async function openDatabase(folder?: string): Promise<Database> {
  const postgres = await (folder === undefined ? PGlite.create() : PGlite.create(folder));
  await postgres.exec(schema);
  return {
    async query<Row>(ctx: Context, sql: string, ...values: unknown[]) {
      return (await (ctx.get(CurrentTransaction) ?? postgres).query<Row>(sql, values)).rows;
    },
    transaction: (ctx, work) =>
      postgres.transaction(async (transaction) => {
        ctx.set(CurrentTransaction, transaction);
        try {
          const result = await work();
          // A caller whose time ran out has been told that the call failed.
          ctx.signal.throwIfAborted();
          return result;
        } finally {
          ctx.set(CurrentTransaction, undefined);
        }
      }),
    close: () => postgres.close(),
  };
}

/** Whether a statement broke a unique constraint. */
export function isDuplicate(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "23505";
}
