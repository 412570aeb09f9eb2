// Every kind of error, at every level.
import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

const errors = [
  error("not_found", {
    status: 404,
    description: "No such thing",
    meta: { id: z.bigint(), kind: z.string().default("bottle") },
  }),
  error("withdrawn", { status: 404, body: { since: z.date(), by: z.string() }, headers: { by: "X-By" } }),
  error("worded", { status: 400, body: z.string() }),
  error("conflict", { status: 409, body: { title: z.string() }, contentType: "application/problem+json" }),
  error("locked", { status: 423, body: null, headers: { "X-Until": z.string() } }),
  error("busy", { temporary: true, meta: { wait: z.int(), queue: z.string() }, headers: { wait: "Retry-After" } }),
  ...["Date", "Error", "Promise", "ServiceError"].map((className) =>
    error(`as_${className}`, { className, meta: { at: z.date() } }),
  ),
];

const fail = method({
  payload: { limit: z.int().max(100).optional(), name: z.string().min(2, "Give the whole name") },
  errors,
  http: { route: "POST /fail", query: ["limit"] },
});

export const failing = (errorFormat: "standard" | "problem") =>
  api("errors", {
    http: { errorFormat },
    errors: [error("slow", { timeout: true })],
    services: [service("things", { errors: [error("broken", { fault: true })], methods: { fail } })],
  });

export default failing("problem");
