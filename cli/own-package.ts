import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";

interface Manifest {
  readonly version: string;
  readonly description: string;
  readonly engines: { readonly node: string };
  readonly browser: Readonly<Record<string, string | false>>;
  readonly dependencies: Readonly<Record<string, string>>;
  readonly peerDependencies: Readonly<Record<string, string> & { zod: string }>;
  readonly devDependencies: Readonly<Record<"@types/node" | "tsx" | "typescript", string>>;
}

const manifestPath = createRequire(import.meta.url).resolve("goats/package.json");

/** The folder of this copy of goats. */
export const ownRoot = dirname(manifestPath);
export const ownManifest = JSON.parse(readFileSync(manifestPath, "utf8")) as Manifest;
