import { buildSync, transformSync } from "esbuild";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as z from "zod";
import { fieldsOf } from "../../../codegen/model/walk.js";
import { outline } from "../../../codegen/resolve/outline.js";
import { refinementsOf } from "../../../codegen/resolve/refinements-of.js";
import { runRefinement } from "../../../runtime/validate/refinement.js";
import { modelOf, withField, withMethod } from "./designs.js";
import refined from "./refined-design.js";

test("each index names its own closure, also in a copy of the design that was loaded anew", () => {
  const design = () =>
    withMethod({
      result: z.int().refine(() => false, "result"),
      payload: {
        a: z
          .string()
          .refine(() => false, "a")
          .describe("A"),
        b: z.lazy(() => z.string().superRefine((_, ctx) => ctx.addIssue("b"))),
        c: z.stringFormat("own", () => false, "c"),
        d: z.string().refine(() => false, { error: "d", when: () => false }),
      },
    });
  const { services, types, fingerprint } = modelOf(design());
  const refinements = refinementsOf(design(), fingerprint!);
  const messages = fieldsOf(services[0]!.methods[0]!.payload, types)!.map(({ type }) => {
    const { index } = type.checks![0] as { index: number };
    return runRefinement(refinements[index], "x").issues.map(({ message }) => message);
  });
  expect(messages).toEqual([["a"], ["b"], ["c"], []]);
});

test("only a design with a refinement has a fingerprint", () => {
  expect(modelOf(withField(z.string())).fingerprint).toBeUndefined();
});

test("a changed design is refused", () => {
  const { fingerprint } = modelOf(withField(z.string().min(1).refine(Boolean)));
  for (const changed of [z.string().min(2).refine(Boolean), z.string().refine(Boolean).min(1), z.string().min(1)]) {
    expect(() => refinementsOf(withField(changed), fingerprint!)).toThrow("run goats gen");
  }
  expect(() => refinementsOf(undefined, fingerprint!)).toThrow("run goats gen");
});

test("servers and file sources may come from the environment", () => {
  const at = (place: string) =>
    outline(withMethod({}, { http: { files: { "/a": `/${place}` } } }, { servers: [`https://${place}.test`] }));
  expect(at("one").fingerprint).toBe(at("two").fingerprint);
});

test("the fingerprint survives parsing with the schemas", () => {
  const Node: z.ZodType = z.object({ id: z.email().default("a@b.co"), next: z.lazy(() => Node).optional() });
  const Either = z.discriminatedUnion("is", [z.object({ is: z.literal(1), node: Node })]);
  const design = withField(Either);
  const before = outline(design).fingerprint;
  Either.parse({ is: 1, node: { next: {} } });
  z.toJSONSchema(Either);
  expect(outline(design).fingerprint).toBe(before);
});

test("a minified bundle with its own Zod has the same model and fingerprint", async () => {
  const entryPoints = [`${import.meta.dirname}/refined-design.ts`];
  const [bundle] = buildSync({ entryPoints, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  const copy = await import(`data:text/javascript;base64,${Buffer.from(bundle!.text).toString("base64")}`);
  expect(modelOf(refined).fingerprint).toMatch(/^[\da-f]{16}$/);
  expect(modelOf(copy.default)).toEqual(modelOf(refined));
});

test("the module imports nothing at run time", () => {
  const source = readFileSync(new URL("../../../codegen/resolve/outline.ts", import.meta.url), "utf8");
  const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true } };
  expect(transformSync(source, { loader: "ts", tsconfigRaw }).code).not.toMatch(/^import/m);
});
