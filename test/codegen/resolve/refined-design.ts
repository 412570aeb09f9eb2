import * as z from "zod";
import { api, bearer, bytes, method, service } from "../../../dsl/index.js";

const Span = z
  .object({ from: z.date(), to: z.date(), note: z.string().trim().default(""), data: bytes(), extra: z.json() })
  .refine(({ from, to }) => from <= to, "must not end before it starts")
  .meta({ id: "Span" });

const book = method({ payload: { id: z.uuid(), span: Span }, security: [bearer("jwt")], http: "PUT /{id}" });

export default api("rooms", { services: [service("rooms", { methods: { book } })] });
