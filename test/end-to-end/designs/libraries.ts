import { extendZodWithOpenApi } from "@asteasolutions/zod-to-openapi";
import * as pg from "drizzle-orm/pg-core";
import * as sqlite from "drizzle-orm/sqlite-core";
import { createInsertSchema, createSchemaFactory, createSelectSchema, createUpdateSchema } from "drizzle-zod";
import { api, method, service } from "goats/dsl";
import * as z from "zod";

extendZodWithOpenApi(z);

const users = pg.pgTable("users", {
  id: pg.integer().primaryKey().generatedAlwaysAsIdentity(),
  key: pg.uuid().notNull().defaultRandom(),
  email: pg.varchar({ length: 80 }).notNull(),
  role: pg.pgEnum("role", ["admin", "guest"])().notNull().default("guest"),
  balance: pg.numeric(),
  visits: pg.bigint({ mode: "bigint" }),
  score: pg.doublePrecision(),
  active: pg.boolean(),
  tags: pg.text().array(),
  settings: pg.jsonb(),
  home: pg.point(),
  born: pg.date(),
  seenAt: pg.timestamp(),
});
const files = sqlite.sqliteTable("files", { data: sqlite.blob({ mode: "buffer" }).notNull() });

const User = createSelectSchema(users).meta({ id: "User", description: "A row of users" });
const NewUser = createInsertSchema(users, { email: (text) => text.toLowerCase().describe("Where we write") }).meta({
  id: "NewUser",
});
const UserForm = createSchemaFactory({ coerce: true }).createInsertSchema(users);
const Upload = createSelectSchema(files);

const PetId = z.uuid().openapi("PetId", { description: "Names a pet", readOnly: true });
const Pet = z
  .object({
    id: PetId,
    mother: PetId.optional(),
    father: PetId.openapi({ description: "Its father" }).nullable(),
    name: z.string().openapi({ description: "What it answers to", example: "Rex", "x-sortable": true }).min(1),
    short: PetId.max(36).optional(),
  })
  .openapi("Pet", { description: "An animal" });
const Dog = Pet.extend({ chip: z.string().meta({ writeOnly: true, format: "password" }) }).openapi("Dog");

const methods = {
  add: method({ payload: NewUser, result: User, http: "POST /users" }),
  change: method({ payload: createUpdateSchema(users), http: "PATCH /users" }),
  submit: method({ payload: UserForm, http: "POST /forms" }),
  upload: method({ payload: Upload, result: Upload, http: "POST /files" }),
  adopt: method({ payload: Dog, result: Pet, http: "POST /pets" }),
};

export default api("libraries", { services: [service("shop", { methods })] });
