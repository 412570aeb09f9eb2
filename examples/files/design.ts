import { api, byteStream, error, method, service } from "goats/dsl";
import * as z from "zod";

const name = z
  .string()
  .max(100)
  .regex(/^\w[\w.-]*$/)
  .describe("Letters, digits, dots and dashes, with no dot first")
  .meta({ examples: ["notes.txt"] });

const Entry = z.object({ name, size: z.int().min(0), savedAt: z.date() }).meta({ id: "Entry" });

const NotFound = error("not_found", { status: 404, description: "No such file" });

const store = service("store", {
  description: "Keeps files in a folder",
  http: { path: "/files" },
  methods: {
    list: method({ summary: "List the files", result: z.array(Entry), http: "GET /" }),
    upload: method({
      summary: "Add small files from a form. Each is saved under a safe form of its name",
      payload: { files: z.array(z.file().max(5_000_000)).min(1).max(20) },
      result: z.array(Entry),
      http: { route: "POST /", status: 201 },
    }),
    put: method({
      summary: "Save a file of any size",
      payload: { name, data: byteStream() },
      result: Entry,
      http: { route: "PUT /{name}", body: "data" },
    }),
    get: method({
      summary: "Read a file of any size",
      payload: { name },
      result: { size: z.int(), data: byteStream() },
      errors: [NotFound],
      http: { route: "GET /{name}", response: { headers: { size: "Content-Length" }, body: "data" } },
    }),
    download: method({
      summary: "Download a file under its name",
      payload: { name },
      result: z.file(),
      errors: [NotFound],
      http: "GET /{name}/download",
    }),
    remove: method({ summary: "Remove a file", payload: { name }, errors: [NotFound], http: "DELETE /{name}" }),
  },
});

export default api("files", {
  title: "File store",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  services: [store],
});
