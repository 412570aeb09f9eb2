import fc from "fast-check";
import { expect, test } from "vitest";
import { generate } from "../../codegen/index.js";
import { designs, designSource, reachedParts, runs, type DesignPlan } from "../support/random/index.js";
import { evaluate } from "../support/random/source.js";
import { sdkFiles } from "../support/sdk.js";

const audiences = ["public", "admin", "partner", "hidden"];

/**
 * The design's text, where each method has a word of its own in its name, route, texts, error, scheme, scope and
 * interceptor, and each named type has one in its id. Gives the words that each audience's methods reach.
 */
function marked(plan: DesignPlan, chosen: string[]) {
  const types = plan.types.map((each, index) => ({ ...each, id: `Zqt${index}x` }));
  const methods = plan.methods.map((each, index) => ({
    ...each,
    name: `zqm${index}x`,
    path: `/zqm${index}x${each.path}`,
  }));
  const source = designSource({ ...plan, types, methods })
    .replace(/^(\/\/|import ).*\n/gm, "")
    .replace("export default ", "return ")
    .replace(/"(zqm(\d+)x)": method\(\{/g, (head, word, index) => {
      const text = `description: "${word}"`;
      return `${head} ${chosen[index] === "hidden" ? "openapi: false" : `audience: "${chosen[index]}", openapi: { tags: ["${word}"] }`},
        ${text}, summary: "${word}", clientInterceptors: [interceptor("${word}", { ${text} })],
        errors: [error("${word}", { ${text}, status: 409, meta: z.object({ ${word}: z.int() }).meta({ id: "${word}Meta" }) })],
        security: [bearer("${word}", { ${text} }), shared.scopes("${word}")],`;
    });
  const scopes = JSON.stringify(Object.fromEntries(methods.map(({ name }) => [name, name])));
  const design = evaluate(
    `const shared = oauth2("shared", { scopes: ${scopes}, flows: { clientCredentials: { tokenUrl: "https://auth.test" } } });\n${source}`,
  );
  const wordsOf = (shown: string[]) =>
    methods.flatMap(({ name, payload, result, variety = {} }, index) => {
      if (!shown.includes(chosen[index]!)) return [];
      const roots = [payload.type, result.type, variety.message, ...(variety.views ?? []).map(([, type]) => type)];
      const parts = roots.filter(Boolean).flatMap((type) => reachedParts(type, plan));
      return [name, ...parts.flatMap((part) => (part.kind === "ref" ? [`zqt${part.index}x`] : []))];
    });
  return { design, wordsOf };
}

/** Checks that the text has every method of the audiences, and no word that they do not reach. */
function expectOnly(text: string, allowed: string[]) {
  const found = new Set(
    text
      .toLowerCase()
      .match(/zq[mt]-?\d+-?x/g)
      ?.map((word) => word.replaceAll("-", "")),
  );
  expect([...found].filter((word) => !allowed.includes(word))).toEqual([]);
  expect(allowed.filter((word) => word.startsWith("zqm") && !found.has(word))).toEqual([]);
}

test("no name, route, type or text of another audience is in an SDK or the public document", async () => {
  const choices = fc.array(fc.constantFrom(...audiences), { minLength: 12, maxLength: 12 });
  const cases = fc.tuple(designs({ methods: 12, varieties: true }), choices);
  for (const [plan, chosen] of fc.sample(cases, runs(8))) {
    const { design, wordsOf } = marked(plan, ["public", ...chosen.slice(1)]);
    for (const shown of [["public"], ["public", "partner"]]) {
      const files = await sdkFiles(design, { audiences: shown, emit: { cli: true } });
      expectOnly(Object.entries(files).join(), wordsOf(shown));
    }
    const documents = (await generate(design)).files.filter(({ path }) => /^openapi\.(json|yaml)$/.test(path));
    expect(documents).toHaveLength(2);
    // A public method with `openapi: false` leaves its scope in the scheme's list.
    for (const { contents } of documents) expectOnly(contents, wordsOf(["public", "hidden"]));
  }
});
