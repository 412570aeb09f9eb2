import { readdirSync } from "node:fs";
import { ownManifest } from "../own-package.js";

type Table = Readonly<Record<string, string | undefined>>;

export interface PackageJson {
  readonly name?: string;
  readonly type?: string;
  readonly main?: string;
  readonly exports?: string | object;
  readonly scripts?: Table;
  readonly dependencies?: Table;
  readonly devDependencies?: Table;
  readonly optionalDependencies?: Table;
  readonly peerDependencies?: Table;
  readonly peerDependenciesMeta?: Readonly<Record<string, { readonly optional?: boolean } | undefined>>;
}

export const scripts = {
  gen: "goats gen",
  start: "tsx src/main.ts",
  dev: "goats dev",
  build: "goats build",
  cli: "tsx src/cli.ts",
  typecheck: "tsc",
  test: "tsx --test src/*.test.ts",
};

/** Whether the folder may hold code, which would break if its kind of module changed. */
function mayHoldCode(folder: string): boolean {
  return readdirSync(folder).some((name) => !/^(\.|node_modules$|LICENSE)|\.(json|md|tgz|lock|yaml)$/.test(name));
}

/** The project's package.json: what it has already, and what it needs beyond that. */
export function packageJson(folder: string, name: string, existing: PackageJson, goats: () => string): PackageJson {
  const lacks = (dependency: string): boolean =>
    !(dependency in { ...existing.dependencies, ...existing.devDependencies });
  const { peerDependencies, devDependencies: tools, engines } = ownManifest;
  const needed = (table: Table): Table => Object.fromEntries(Object.entries(table).filter(([key]) => lacks(key)));
  // The test script that `npm init` writes is a placeholder that always fails.
  const ownScripts = Object.entries(existing.scripts ?? {}).filter(
    ([, script]) => !script?.includes("no test specified"),
  );
  return {
    ...{ name, version: "0.1.0", private: true, engines },
    ...existing,
    ...(!mayHoldCode(folder) && { type: "module" }),
    scripts: { ...scripts, ...Object.fromEntries(ownScripts) },
    // `goats build` bundles what the server uses of these, so production installs none of them.
    devDependencies: {
      ...needed({ "@types/node": tools["@types/node"] }),
      ...(lacks("goats") && { goats: goats() }),
      ...needed({ tsx: tools.tsx, typescript: tools.typescript, zod: peerDependencies.zod }),
      ...existing.devDependencies,
    },
  };
}
