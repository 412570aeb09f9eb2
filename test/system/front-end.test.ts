// The library example's page, as Vite builds it, and the generated options against each framework's types.
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import design from "../../examples/library/design.js";
import { createServer } from "../../examples/library/gen/server.js";
import { createBooks } from "../../examples/library/src/services/books.js";
import { freshFolder, generateInto, root } from "../support/build.js";
import { compile, usersCompiler } from "../support/compile.js";
import { codeBlocks } from "../support/markdown.js";
import { put, start } from "../support/project.js";
import { openTab } from "./support/browser.js";
import { freePort } from "./support/processes.js";
import { installTools } from "./support/tools.js";

const web = join(root, "examples/library/web");
const [installed, frameworks] = await Promise.all([
  installTools("../../examples/library/web"),
  installTools("frameworks"),
]);
const vite = (args: string[], env = {}) =>
  start(web, [process.execPath, installed("vite/bin/vite.js"), ...args], { NODE_ENV: "production", ...env });

/** Builds the page, and gives its script and the files that went into it. `config` joins the example's own. */
async function buildPage(config: object = {}) {
  const folder = await freshFolder("page-");
  const outDir = join(folder, "dist");
  put(folder, { "vite.config.js": `export default ${JSON.stringify(config)};` });
  const own = Object.keys(config).length > 0 ? ["--config", join(folder, "vite.config.js")] : [];
  const { code, stdout, stderr } = await vite(["build", "--outDir", outDir, "--sourcemap", "hidden", ...own]).ended;
  expect(code, stdout + stderr).toBe(0);
  const [name] = readdirSync(join(outDir, "assets")).filter((file) => file.endsWith(".js"));
  const script = readFileSync(join(outDir, "assets", name!), "utf8");
  const { sources } = JSON.parse(readFileSync(join(outDir, "assets", `${name}.map`), "utf8"));
  return { outDir, script, sources: sources as string[] };
}

let building: ReturnType<typeof buildPage> | undefined;
const examplePage = () => (building ??= buildPage());

test("the page pages through a list, shows issues at their fields, adds a book and refreshes", async () => {
  const built = await examplePage();
  const books = createBooks();
  for (const [branch, title] of [..."ABCDE"].map((title) => ["north", title]).concat([["south", "Elsewhere"]])) {
    await books.add({ branch, title, isbn: title === "A" ? "9780306406157" : title, copies: 1 });
  }
  const api = await serve(createServer({ services: { books }, log: noopLogger() }), { port: 0, signals: [] });
  onTestFinished(() => api.close());
  const port = String(await freePort());
  const args = ["preview", "--outDir", built.outDir, "--host", "127.0.0.1", "--port", port, "--strictPort"];
  await vite(args, { LIBRARY_URL: api.url, NO_COLOR: "1" }).until(/Local:/);

  const { page, requests, errors } = await openTab();
  const poll = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 60_000 });
  const titles = () => poll(async () => (await page.locator("li cite").allTextContents()).join());
  const alerts = () =>
    poll(() =>
      page
        .locator("input[aria-invalid=true]")
        .evaluateAll((inputs) =>
          inputs.map(
            (input) => `${input.id}: ${document.getElementById(input.getAttribute("aria-describedby")!)?.textContent}`,
          ),
        ),
    );
  const submit = async (fields: Record<string, string>) => {
    for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
    await page.getByRole("button", { name: "Add" }).click();
  };

  await page.goto(`http://127.0.0.1:${port}/`);
  await titles().toBe("E,D,C");
  await page.getByRole("button", { name: "Show more" }).click();
  await titles().toBe("E,D,C,B,A");
  expect(await page.getByRole("button", { name: "Show more" }).count()).toBe(0);

  const sent = requests.length;
  await submit({ ISBN: "978", Copies: "100" });
  await alerts().toEqual(["title: Give the book a title", "isbn: An ISBN has 13 digits", "copies: Must be at most 99"]);
  expect(requests).toHaveLength(sent);

  await submit({ Title: " Goats ", ISBN: "9783161484101", Copies: "2" });
  await alerts().toEqual(["isbn: This ISBN has a wrong check digit"]);
  await submit({ ISBN: "9780306406157" });
  await alerts().toEqual(["isbn: We have this book"]);

  await submit({ ISBN: "9783161484100" });
  await titles().toBe("Goats,E,D,C,B,A");
  await alerts().toEqual([]);
  expect(await page.getByLabel("Title").inputValue()).toBe("");
  expect(errors).toEqual([]);
});

test("its bundle holds no Zod and no design, and the form's schema adds under 2 KB gzipped", async () => {
  const built = await examplePage();
  expect(built.sources.filter((path) => path.endsWith("gen/schemas.ts"))).toHaveLength(1);
  expect(built.sources.filter((path) => /\/zod\/|\/design\.ts$|\/dsl\/|\/server\.[jt]s$/.test(path))).toEqual([]);
  expect(built.script).not.toContain("check digit");

  const folder = await freshFolder("page-");
  put(folder, { "none.js": "export const NewBookSchema = {};" });
  const without = await buildPage({ resolve: { alias: { "../../gen/schemas.js": join(folder, "none.js") } } });
  expect([built, without].map(({ script }) => script.includes("13 digits"))).toEqual([true, false]);
  expect(gzipSync(built.script).length - gzipSync(without.script).length).toBeLessThan(2000);
});

/** Compiles as a Vite project does, with the one copy of TanStack's core that its adapter brings. */
function compileWith(find: typeof installed, paths: string[], options = {}) {
  const compilerOptions = {
    // vue-demi chooses its types in an install script, which npm may not run.
    paths: { "@tanstack/query-core": [find("@tanstack/query-core")], "vue-demi": [find("vue-demi/lib/v3/index.d.ts")] },
    declaration: false,
    ...options,
  };
  return compile(paths, {
    compiler: usersCompiler,
    module: "bundler",
    lib: ["es2023", "dom"],
    types: [],
    compilerOptions,
  });
}

test("the page and the manual's React code type-check", async () => {
  const blocks = codeBlocks(readFileSync(join(root, "docs/front-ends.md"), "utf8"));
  const source = blocks.find(({ title }) => title === "design.ts")!.code;
  const { project } = await generateInto(source, { emit: { query: true, schemas: true, cli: false } });
  symlinkSync(installed(""), join(project, "node_modules"));
  const files = blocks.filter(({ language }) => language === "tsx").map(({ line, code }) => [`line-${line}.tsx`, code]);
  expect(files).not.toEqual([]);
  put(project, Object.fromEntries(files));
  expect(await compileWith(installed, [join(web, "src"), join(project, "*.tsx")], { jsx: "react-jsx" })).toEqual([]);
});

test("the options suit React, Vue, Solid and Svelte, and a schema TanStack Form", async () => {
  const { project } = await generateInto(design, { emit: { query: true, schemas: true, cli: false } });
  symlinkSync(frameworks(""), join(project, "node_modules"));
  const uses = (name: string, verb: string, wrap: string, read: string) => `
    import { skipToken, ${verb}InfiniteQuery, ${verb}Mutation, ${verb}Query } from "@tanstack/${name}-query";
    import { createClient, type Book } from "./gen/client.js";
    import { createQueries } from "./gen/query.js";
    const { books } = createQueries(createClient());
    const first = ${verb}Query(${wrap}books.list.queryOptions({ input: { limit: 1 }, select: ({ items }) => items }));
    const maybe = ${verb}Query(${wrap}books.list.queryOptions({ input: Math.random() ? {} : skipToken }));
    const pages = ${verb}InfiniteQuery(${wrap}books.list.infiniteOptions());
    const add = ${verb}Mutation(${wrap}books.add.mutationOptions());
    export const lists: (Book[] | undefined)[] = [first.data${read}, maybe.data${read}?.items, pages.data${read}?.pages[0]?.items];
    export const statuses: (number | undefined)[] = [first.error${read}?.status, pages.error${read}?.status, add.error${read}?.status];
    export const book: Book = await add.mutateAsync({ title: "", isbn: "" });
    // @ts-expect-error
    add.mutate({ title: 1 });`;
  put(project, {
    "react.ts": `${uses("react", "use", "", "")}
      import { useSuspenseInfiniteQuery, useSuspenseQuery } from "@tanstack/react-query";
      export const loaded: Book[] = useSuspenseQuery(books.list.queryOptions()).data.items;
      export const count: number = useSuspenseInfiniteQuery(books.list.infiniteOptions()).data.pages.length;`,
    "vue.ts": uses("vue", "use", "", ".value"),
    "solid.ts": uses("solid", "use", "() => ", ""),
    "svelte.ts": uses("svelte", "create", "() => ", ""),
    "form.ts": `
      import { FormApi } from "@tanstack/form-core";
      import type { NewBookInput } from "./gen/client.js";
      import { NewBookSchema } from "./gen/schemas.js";
      const defaultValues: NewBookInput = { title: "", isbn: "" };
      export const form = new FormApi({ defaultValues, validators: { onChange: NewBookSchema } });`,
  });
  expect(await compileWith(frameworks, [join(project, "*.ts")])).toEqual([]);
});
