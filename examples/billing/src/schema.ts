/** The lock makes two processes that start together take turns. */
export const schema = `
  select pg_advisory_xact_lock(hashtext('billing schema'));
  create table if not exists orgs (
    name text primary key,
    api_key_hash bytea not null unique,
    webhook_url text,
    webhook_secret text not null
  );
  create table if not exists invoices (
    id integer primary key generated always as identity,
    org text not null references orgs,
    idempotency_key text not null,
    request jsonb not null,
    customer text not null,
    cents integer not null,
    status text not null default 'open',
    version integer not null default 1,
    created_at timestamptz not null default now(),
    unique (org, idempotency_key)
  );
  create index if not exists invoices_by_org on invoices (org, id);`;
