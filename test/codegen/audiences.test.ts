import { expect, test } from "vitest";
import * as z from "zod";
import { generate } from "../../codegen/index.js";
import { audiencesOf, forAudiences } from "../../codegen/model/audiences.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { api, apiKey, bearer, error, interceptor, method, service } from "../../dsl/index.js";
import { mockOf } from "../cli/mock/mock-of.js";
import { modelOf, withMethod } from "./resolve/designs.js";

const jwt = bearer("jwt", { scopes: { read: "Read", "secret:wipe": "Secret scope", spare: "Asked by none" } });
const key = apiKey("secretKey", { header: "X-Secret", principal: z.object({}).meta({ id: "SecretPrincipal" }) });
const Tree: z.ZodType = z.lazy(() => z.object({ leaves: z.array(Tree) }));
const Bottle = z.object({ name: z.string() }).meta({ id: "Bottle" });
const design = api("shop", {
  services: [
    service("secrets", {
      audience: "admin",
      description: "Secret service",
      security: [key],
      jsonrpc: true,
      http: { redirects: { "/secret-old": "/secret" } },
      methods: { secretTree: method({ result: Tree, http: "GET /secret" }) },
    }),
    service("staff", {
      audience: "admin",
      description: "Secret staff",
      methods: { hours: method({ audience: "public", result: Tree, http: "GET /hours" }) },
    }),
    service("bottles", {
      description: "Bottles",
      jsonrpc: true,
      methods: {
        show: method({ security: [jwt.scopes("read")], result: Bottle, http: "GET /bottle" }),
        secretWipe: method({
          audience: "partner",
          security: [jwt.scopes("secret:wipe")],
          interceptors: [interceptor("secretAudit", {})],
          errors: [error("secret_locked", { meta: z.object({}).meta({ id: "SecretLock" }) })],
          result: Bottle,
          http: "DELETE /secret-wipe",
        }),
      },
    }),
  ],
});

test("the model of some audiences has only what their methods reach", () => {
  const model = modelOf(design);
  expect(audiencesOf(model)).toEqual(["public", "admin", "partner"]);
  const shown = forAudiences(model, ["public"]);
  expect(JSON.stringify([shown, [...shown.types]])).not.toMatch(/secret/i);
  expect(Object.keys(shown.schemes[0]!.scopes)).toEqual(["read", "spare"]);
  expect(forAudiences(model, ["partner"])).toMatchObject({
    services: [{ description: "Bottles", methods: [{ name: "secretWipe" }] }],
    errors: [{ name: "secret_locked" }],
    interceptors: [{ name: "secretAudit" }],
  });
  expect([...forAudiences(model, ["partner"]).types.keys()]).toEqual(["Bottle", "SecretLock"]);
});

test("each audience has its own documents, and the code has everything", async () => {
  const files = new Map((await generate(design)).files.map(({ path, contents }) => [path, contents]));
  const document = (path: string) => JSON.parse(files.get(path)!);
  expect(Object.keys(document("openapi.json").paths)).toEqual(["/hours", "/bottle"]);
  expect(Object.keys(document("openapi.admin.json").paths)).toEqual(["/secret", "/secret-old"]);
  expect(files.get("openapi.partner.yaml")).toContain("/secret-wipe");
  expect(document("openrpc.admin.json").methods).toMatchObject([{ name: "secretTree" }]);
  for (const path of ["openapi.json", "openapi.yaml", "openrpc.json"]) expect(files.get(path)).not.toMatch(/secret/i);
  expect(files.get("services/bottles/client.ts")).toContain("secretWipe");
});

test.each([
  [{ audience: "admin" }, { security: "none" }, 1],
  [{ audience: "admin" }, { security: [jwt, "none"] }, 1],
  [{}, { audience: "admin", http: { files: { "/a": "a" } } }, 2],
  [{ audience: "admin" }, { security: [jwt] }, 0],
  [{ audience: "admin", security: "none" }, {}, 0],
  [{}, { audience: "admin", security: "none" }, 0],
  [{ audience: "public" }, { audience: "admin" }, 0],
])("what is hidden and open gets a warning, unless it says so: %#", (own, ofService, count) => {
  const codes = resolve(withMethod(own, ofService)).diagnostics.map(({ code }) => code);
  expect(codes).toEqual(Array(count).fill("unguarded-audience"));
});

test("the mock answers every audience, and has a docs page for each", async () => {
  const { call, audienceDocs } = await mockOf(design);
  expect((await call("/secret-wipe", {}, { method: "DELETE" })).status).toBe(200);
  expect(await (await call("/docs/openapi.json")).text()).not.toMatch(/secret/i);
  expect(await (await call(`${audienceDocs.get("partner")}/openapi.json`)).text()).toContain("/secret-wipe");
});
