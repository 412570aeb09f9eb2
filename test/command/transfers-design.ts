import { api, bytes, byteStream, error, method, service } from "goats/dsl";
import * as z from "zod";

const feed = service("feed", {
  methods: {
    watch: method({
      payload: { count: z.int().optional(), then: z.enum(["end", "fail", "wait"]).default("end") },
      streamingResult: { n: z.int(), text: z.string() },
      errors: [error("gone", { status: 410 })],
      http: "GET /watch",
    }),
    echo: method({
      streamingPayload: { text: z.string().max(100) },
      streamingResult: { text: z.string() },
      http: "GET /echo",
    }),
    total: method({ streamingPayload: z.int(), result: z.int(), http: "GET /total" }),
  },
});

const files = service("files", {
  methods: {
    upload: method({
      payload: {
        photo: z.file().mime("image/png"),
        others: z.array(z.file()).optional(),
        title: z.string().optional(),
        about: z.object({ note: z.string() }).optional(),
      },
      http: "POST /upload",
    }),
    put: method({
      payload: { name: z.string(), data: byteStream() },
      http: { route: "PUT /raw/{name}", body: "data" },
    }),
    post: method({ payload: bytes(), http: { route: "POST /bytes", contentType: "application/octet-stream" } }),
    embed: method({ payload: { name: z.string(), data: bytes() }, http: "POST /embed" }),
    note: method({ payload: z.string(), http: { route: "POST /note", contentType: "text/plain" } }),
    get: method({
      payload: { size: z.int().max(10_000_000), fail: z.boolean().default(false) },
      result: { tag: z.string(), data: byteStream() },
      http: { route: "GET /raw", response: { headers: { tag: "X-Tag" }, body: "data" } },
    }),
    named: method({ payload: { name: z.string() }, result: z.file(), http: "GET /named" }),
  },
});

export default api("store", { services: [feed, files] });
