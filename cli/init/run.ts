import { existsSync, mkdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { render } from "../../templates/render.js";
import { CliError } from "../cli-error.js";
import { configIn, defaultProject } from "../config/project.js";
import { writeStarters } from "../example/run.js";
import { replaceFile } from "../output/replace-file.js";
import { readJson, requireUtf8 } from "../read-file.js";
import { displayPath } from "../terminal.js";
import { installerSettings, isRunByPnpm } from "./installers.js";
import { goatsDependency } from "./origin.js";
import { packageJson, scripts, type PackageJson } from "./package-json.js";

/** Each with its template. */
const starters = {
  "design.ts": "design",
  "src/services/greeter.ts": "service",
  "src/greeter.test.ts": "test",
};
/** Existing files are kept. */
const settings = { "tsconfig.json": "tsconfig", ".gitignore": "gitignore", "README.md": "readme" };

/** A name that suits a package, a command and an environment variable. */
function projectName(folder: string): string {
  const words =
    basename(folder)
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  const name = words.join("-").replace(/^[\d-]+/, "");
  // A package cannot depend on one of its own name.
  return ["", "goats", "zod", "tsx"].includes(name) ? "my-api" : name;
}

function refuseTaken(folder: string): void {
  const taken = [...Object.keys(starters), "design/index.ts", "gen", "src/main.ts", "src/cli.ts"]
    .map((path) => join(folder, path))
    .concat(configIn(folder) ?? [])
    .filter((path) => existsSync(path));
  if (taken.length === 0) return;
  throw new CliError(
    `Nothing was written, because these exist already: ${taken.map(displayPath).join(", ")}. ` +
      'Name a new folder, or run "goats gen" and "goats example" on the design that you have.',
  );
}

function printNextSteps(folder: string, manifest: PackageJson): void {
  const path = displayPath(folder);
  const [manager, exec, cli] = isRunByPnpm() ? ["pnpm", "pnpm exec", "pnpm cli"] : ["npm", "npx", "npm run cli --"];
  const run = (name: keyof typeof scripts, command: string): string =>
    manifest.scripts?.[name] === scripts[name] ? command : `${exec} ${scripts[name]}`;
  const steps = [
    ...(path === "."
      ? []
      : [`cd ${/^[\w./][\w./-]*$/.test(path) ? path : `'${resolve(path).replaceAll("'", "'\\''")}'`}`]),
    `${manager} install`,
    run("dev", `${manager} run dev`),
  ];
  console.log(`\nNext:\n  ${steps.join("\n  ")}`);
  console.log(`and in a second terminal:\n  ${run("cli", cli)} greeter hello --name Ada`);
}

/** Writes a project that runs. It replaces no file, and only adds to a package.json. */
export async function runInit(path: string): Promise<void> {
  const folder = resolve(path);
  const name = projectName(folder);
  const manifestPath = join(folder, "package.json");
  refuseTaken(folder);
  const existing = readJson(manifestPath);
  if (existing) requireUtf8(manifestPath);
  mkdirSync(folder, { recursive: true });

  const manifest = packageJson(folder, name, existing ?? {}, () => goatsDependency(folder));
  replaceFile(manifestPath, `${JSON.stringify(manifest, null, 2)}\n`);
  console.log(`${existing ? "updated" : "created"} ${displayPath(manifestPath)}`);
  const files = [
    ...Object.entries(installerSettings(folder, manifest.dependencies?.goats ?? manifest.devDependencies?.goats ?? "")),
    ...Object.entries({ ...settings, ...starters }).map(
      ([file, template]) => [file, render(`init/${template}`, { name })] as const,
    ),
  ];
  for (const [file, contents] of files) {
    const target = join(folder, file);
    const isKept = existsSync(target);
    if (!isKept) replaceFile(target, contents);
    console.log(`${isKept ? "kept   " : "created"} ${displayPath(target)}`);
  }
  await writeStarters(defaultProject(folder), join(folder, "src"));
  printNextSteps(folder, manifest);
}
