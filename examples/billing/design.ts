import { api, bearer, error, interceptor, method, service, webhook } from "goats/dsl";
import * as z from "zod";

const Org = z
  .string()
  .regex(/^[a-z][a-z0-9-]{0,39}$/)
  .meta({ description: "The organization's name", examples: ["acme"] });
const Id = z.int32().min(1);
const Cents = z.int32().min(1);
const Customer = z.email().max(254);
const Status = z.enum(["open", "paid"]);
const Invoice = z
  .object({ id: Id, customer: Customer, cents: Cents, status: Status, createdAt: z.date() })
  .meta({ id: "Invoice" });

const problem = (name: string, status: number, title: string): ReturnType<typeof error> =>
  error(name, { status, title, description: title, type: `https://billing.example.com/problems/${name}` });

const NotFound = problem("not_found", 404, "No such invoice");
const AlreadyPaid = problem("already_paid", 409, "The invoice has been paid");
const Changed = problem("precondition_failed", 412, "The invoice has changed");
const Unconditional = problem("precondition_required", 428, "If-Match is required");
const NameTaken = problem("name_taken", 409, "An organization has this name");

const apiKey = bearer("apiKey", { description: "An organization's API key", principal: { org: Org } });
const staff = bearer("staff", { description: "The token of our own staff" });

const tenant = interceptor("tenant", { description: "Refuses another organization's key", readPayload: { org: Org } });
const transaction = interceptor("transaction", { description: "Keeps all of a call's changes and events, or none" });

const perTenant = { params: { org: Org }, security: [apiKey], interceptors: [tenant, transaction] };
const Tagged = z.object({ invoice: Invoice, etag: z.string() }).meta({ id: "TaggedInvoice" });
const tagged = { body: "invoice", headers: { etag: "ETag" } } as const;

const invoices = service("invoices", {
  ...perTenant,
  description: "Bills an organization's customers",
  http: { path: "/orgs/{org}/invoices" },
  methods: {
    create: method({
      summary: "Create an invoice, once for each idempotency key",
      payload: { customer: Customer, cents: Cents },
      result: Invoice,
      idempotencyKey: "required",
      http: { route: "POST /", status: 201 },
    }),
    list: method({
      summary: "List the invoices, oldest first",
      payload: { status: Status.optional(), limit: z.int().min(1).max(100).default(20), after: Id.optional() },
      result: { items: z.array(Invoice), next: Id.optional() },
      paginate: { cursor: "after", next: "next", items: "items" },
      http: "GET /",
    }),
    unpaid: method({
      summary: "List the first 100 open invoices",
      result: z.array(Invoice),
      deprecated: { since: "2026-10-01", sunset: "2027-10-01", use: "list with status=open" },
      http: "GET /unpaid",
    }),
    show: method({
      summary: "Show an invoice, with its ETag",
      payload: { id: Id },
      result: Tagged,
      errors: [NotFound],
      http: { route: "GET /{id}", response: tagged },
    }),
    update: method({
      summary: "Change an open invoice's amount",
      description: "Send the ETag that you read in If-Match.",
      payload: { id: Id, cents: Cents },
      result: Tagged,
      errors: [NotFound, AlreadyPaid, Changed, Unconditional],
      http: { route: "PATCH /{id}", response: tagged },
    }),
    pay: method({
      summary: "Record an invoice's payment",
      payload: { id: Id },
      result: Invoice,
      errors: [NotFound, AlreadyPaid],
      idempotencyKey: "optional",
      http: "POST /{id}/payment",
    }),
  },
});

const receiver = service("receiver", {
  ...perTenant,
  description: "Says where an organization's webhooks go",
  http: { path: "/orgs/{org}/receiver" },
  methods: {
    set: method({
      summary: "Set the URL, and get the secret that signs its events",
      payload: {
        url: z
          .url()
          .max(2000)
          .regex(/^https?:\/\/[!-~]+$/, "must be an http or https URL, in ASCII"),
      },
      result: { secret: z.string() },
      http: "PUT /",
    }),
  },
});

const orgs = service("orgs", {
  description: "Lets our staff sign organizations up",
  audience: "admin",
  security: [staff],
  interceptors: [transaction],
  http: { path: "/admin/orgs" },
  methods: {
    create: method({
      summary: "Create an organization, and get its API key",
      payload: { name: Org },
      result: { apiKey: z.string().describe("It is shown only this once") },
      errors: [NameTaken],
      http: { route: "POST /", status: 201 },
    }),
  },
});

export default api("billing", {
  title: "Billing",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  http: { errorFormat: "problem", strictQuery: true },
  webhooks: {
    "invoice.created": webhook({ payload: Invoice, description: "An invoice was created." }),
    "invoice.paid": webhook({ payload: Invoice, description: "An invoice was paid in full." }),
  },
  services: [invoices, receiver, orgs],
});
