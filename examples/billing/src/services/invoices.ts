import { ServiceError, type Context } from "goats";
import { checkPreconditions } from "goats/http";
import { AlreadyPaidError, NotFoundError, type Invoice, type InvoicesService } from "../../gen/index.js";
import type { WebhookData, Webhooks } from "../../gen/webhooks.js";
import { Transaction } from "../database.js";

/** Results and events hold only designed fields, so a row can stand for its invoice. */
type Row = Invoice & { org: string; version: number };

const columns = 'id, org, customer, cents, status, version, created_at as "createdAt"';
const etagOf = ({ version }: Row): string => `"v${version}"`;

async function query(ctx: Context, sql: string, ...values: unknown[]): Promise<Row[]> {
  return (await ctx.require(Transaction).query<Row>(sql, values)).rows;
}

async function find(ctx: Context, org: string, id: number, lock: "for update" | "" = ""): Promise<Row> {
  const [row] = await query(ctx, `select ${columns} from invoices where org = $1 and id = $2 ${lock}`, org, id);
  if (!row) throw new NotFoundError(`${org} has no invoice ${id}`);
  return row;
}

/** The lock keeps others out between a check and the write that follows it. */
async function lockOpen(ctx: Context, org: string, id: number): Promise<Row> {
  const row = await find(ctx, org, id, "for update");
  if (row.status === "paid") throw new AlreadyPaidError(`invoice ${id} has been paid, and cannot change`);
  return row;
}

async function save(ctx: Context, changed: Row): Promise<Row> {
  const row = { ...changed, version: changed.version + 1 };
  const sql = "update invoices set cents = $2, status = $3, version = $4 where id = $1";
  await query(ctx, sql, row.id, row.cents, row.status, row.version);
  return row;
}

function page(ctx: Context, org: string, status: string | undefined, after: number, limit: number): Promise<Row[]> {
  const sql = `select ${columns} from invoices
    where org = $1 and status = coalesce($2, status) and id > $3 order by id limit $4`;
  return query(ctx, sql, org, status ?? null, after, limit);
}

export function createInvoicesService(webhooks: Webhooks): InvoicesService {
  /** The event joins the call's transaction, so it is sent only if the change is committed. */
  const announce = (ctx: Context, type: keyof WebhookData, row: Row): Promise<string> =>
    webhooks.send(type, row, { endpoint: row.org, transaction: ctx.require(Transaction) });

  return {
    async create({ org, customer, cents }, ctx) {
      const call = [org, ctx.idempotencyKey, { customer, cents }];
      const insert = `insert into invoices (org, idempotency_key, request, customer, cents) values ($1, $2, $3, $4, $5)
        on conflict (org, idempotency_key) do nothing returning ${columns}`;
      const [created] = await query(ctx, insert, ...call, customer, cents);
      if (created) {
        await announce(ctx, "invoice.created", created);
        return created;
      }
      // An earlier run committed, with its event. Its process died before it stored the outcome, or that has expired.
      const select = `select ${columns} from invoices where org = $1 and idempotency_key = $2 and request = $3`;
      const [earlier] = await query(ctx, select, ...call);
      if (earlier) return earlier;
      throw new ServiceError("idempotency_key_reused", "this key was used for another invoice", { status: 422 });
    },

    async list({ org, status, after = 0, limit }, ctx) {
      const rows = await page(ctx, org, status, after, limit + 1);
      const items = rows.slice(0, limit);
      return { items, next: rows.length > limit ? items.at(-1)?.id : undefined };
    },

    unpaid: ({ org }, ctx) => page(ctx, org, "open", 0, 100),

    async show({ org, id }, ctx) {
      const invoice = await find(ctx, org, id);
      return { invoice, etag: etagOf(invoice) };
    },

    async update({ org, id, cents }, ctx) {
      const old = await lockOpen(ctx, org, id);
      checkPreconditions(ctx, { etag: etagOf(old), required: true });
      const invoice = await save(ctx, { ...old, cents });
      return { invoice, etag: etagOf(invoice) };
    },

    async pay({ org, id }, ctx) {
      const invoice = await save(ctx, { ...(await lockOpen(ctx, org, id)), status: "paid" });
      await announce(ctx, "invoice.paid", invoice);
      return invoice;
    },
  };
}
