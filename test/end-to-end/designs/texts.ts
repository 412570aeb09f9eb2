// Text that would end a comment, a string or a template, in every place that takes text.
import { api, bearer, error, interceptor, method, service } from "goats/dsl";
import * as z from "zod";

export const firstLine = "a */ b `c` ${x} {{x}} <b>& \"d\" 'e' \\n $& @ts-expect-error";
export const text = `${firstLine}\nsecond line`;
export const fallback = 'C:\\new\u2028"line" ${x} */';

const Note = z
  .object({
    text: z
      .string()
      .default(fallback)
      .meta({ description: text, examples: [text], deprecated: true }),
    path: z
      .string()
      .regex(/^a\/b[/]c$/)
      .optional(),
    slash: z.string().regex(new RegExp("^/*/$")).optional(),
    short: z.string().max(1, text).optional(),
    opening: z.string().startsWith(text).optional(),
  })
  .meta({ id: "Note", title: text, description: text });

const scheme = bearer("token", { description: text, scopes: { read: text } });

const notes = service("notes", {
  description: text,
  methods: {
    echo: method({ summary: firstLine, description: text, payload: Note, result: Note, http: "POST /notes" }),
    old: method({
      deprecated: text,
      security: [scheme],
      errors: [error("gone", { description: text })],
      interceptors: [interceptor("trace", { description: text })],
      http: "GET /old",
    }),
  },
});

export default api("texts", { title: text, description: text, services: [notes] });
