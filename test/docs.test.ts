// Compiles the TypeScript in the manual, and follows its links. DOCS=name narrows it to one page.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runGen } from "../cli/gen/run.js";
import { freshFolder, root } from "./support/build.js";
import { compile, usersCompiler } from "./support/compile.js";
import { codeBlocks, withoutCode } from "./support/markdown.js";

const only = process.env.DOCS?.replace(/\.md$/, "").replace(/^docs\//, "");
const pages = [
  "README.md",
  "CONTRIBUTING.md",
  "SECURITY.md",
  ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
]
  .filter((path) => path.endsWith(".md") && existsSync(join(root, path)))
  .map((path) => ({ path: join(root, path), name: basename(path, ".md") }))
  .filter(({ name }) => !only || name === only);

const prose = (path: string) => withoutCode(readFileSync(path, "utf8"));

/** A page's files. A title that comes again is a later version of the file, and is compiled beside the first. */
function filesOf(markdown: string) {
  const files = new Map<string, string>();
  for (const { language, code, line, title = `line-${line}.ts` } of codeBlocks(markdown)) {
    if (language !== "ts" && language !== "typescript") continue;
    // A route of Next.js resolves imports as a bundler does. `next build` checks it, in the system tests.
    if (title.endsWith("/route.ts")) continue;
    // These import a package that the page makes. The system tests follow the page.
    if (code.includes('from "@acme/') || title === "src/custom.ts") continue;
    files.set(files.has(title) ? title.replace(/\.\w+$/, `.line-${line}$&`) : title, `${code}\nexport {};\n`);
  }
  return files;
}

function anchors(path: string) {
  const headings = [...prose(path).matchAll(/^#+ (.*)$/gm)].map(([, heading = ""]) => heading.toLowerCase());
  const slugs = headings.map((heading) => heading.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function linksOf(page: string) {
  const text = prose(page).replace(/`[^`\n]*`/g, "");
  return [...text.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: (\S+)/gm)].map((match) => match[1] ?? match[2]!);
}

// npm packs these two whatever `files` says.
const packed = ["README.md", "LICENSE", ...JSON.parse(readFileSync(join(root, "package.json"), "utf8")).files];
const isPacked = (path: string) => packed.includes(relative(root, path).split(/[\\/]/)[0]);

/** The manual is read in `node_modules` too, so a link to a file that only the repository has is broken. */
function brokenLinks(page: string) {
  return [...new Set(linksOf(page))].filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [path = "", anchor] = decodeURI(link).split("#");
    const target = path ? resolve(dirname(page), path) : page;
    if (!existsSync(target) || !isPacked(target)) return true;
    return anchor !== undefined && target.endsWith(".md") && !anchors(target).includes(anchor);
  });
}

// An example may show a name without using it, and read `process.env.PORT`.
const relaxed = {
  noUnusedLocals: false,
  noUnusedParameters: false,
  noPropertyAccessFromIndexSignature: false,
  declaration: false,
};
const folder = await freshFolder("docs-");
const problems: string[] = [];

beforeAll(async () => {
  const sources = [];
  // The API reference holds declarations, which the compiler itself printed.
  for (const { name, path } of pages.filter(({ name }) => name !== "api")) {
    const files = [...filesOf(readFileSync(path, "utf8"))].map(
      ([title, code]) => [join(folder, name, title), code] as const,
    );
    for (const [file, code] of files) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, code);
      sources.push(file);
    }
    for (const [design] of files.filter(([file]) => basename(file) === "design.ts")) {
      // Given a folder, goats reads the config file in it.
      const project = existsSync(join(dirname(design), "goats.config.ts")) ? dirname(design) : design;
      await runGen({ design: project, out: join(dirname(design), "gen"), importExtension: "js" }).catch(
        (error: unknown) => problems.push(`${design}: ${String(error)}`),
      );
    }
  }
  if (sources.length > 0)
    problems.push(...(await compile(sources, { compiler: usersCompiler, compilerOptions: relaxed })));
});

afterAll(() => rmSync(folder, { recursive: true }));

const isAbout = (name: string) => (problem: string) =>
  problem.replaceAll("\\", "/").includes(`${basename(folder)}/${name}/`);

test("there are pages, and the compiler finds nothing outside them", () => {
  expect(pages).not.toEqual([]);
  expect(problems.filter((problem) => !pages.some(({ name }) => isAbout(name)(problem)))).toEqual([]);
});

test("the README links to every page", () => {
  const linked = linksOf(join(root, "README.md")).map((link) => join(root, link));
  expect(pages.filter(({ name, path }) => name !== "README" && !linked.includes(path))).toEqual([]);
});

describe.each(pages)("$name", ({ name, path }) => {
  test("its code compiles", () => expect(problems.filter(isAbout(name))).toEqual([]));
  test("its links lead to files that the package has", () => expect(brokenLinks(path)).toEqual([]));
});
