import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { ownManifest, ownRoot } from "../own-package.js";
import { pathWithin } from "../paths.js";
import { readJson } from "../read-file.js";
import type { PackageJson } from "./package-json.js";

/** A path inside the project is relative, so that the project can move. */
function fileSpec(path: string, project: string): string {
  return `file:${(pathWithin(project, path) ?? path).replaceAll(sep, "/")}`;
}

/** What the project that installed this copy asked for, or what npm noted down when it asked for nothing. */
function requestedBy(host: string): string | undefined {
  const asked = readJson(join(host, "package.json")) as PackageJson | undefined;
  const installed = readJson(join(host, "node_modules", ".package-lock.json")) as
    { packages?: Record<string, { resolved?: string } | undefined> } | undefined;
  return (
    asked?.dependencies?.goats ?? asked?.devDependencies?.goats ?? installed?.packages?.["node_modules/goats"]?.resolved
  );
}

/** If this copy's origin is unknown, as for a global install, the project gets the copy itself. */
function vendor(project: string): string {
  const target = join(project, "vendor", `goats-${ownManifest.version}`);
  if (!existsSync(target)) {
    cpSync(ownRoot, target, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
    // npm would try to build a folder that has scripts, and this one is built already.
    const { scripts, devDependencies, ...manifest } = JSON.parse(
      readFileSync(join(target, "package.json"), "utf8"),
    ) as PackageJson;
    writeFileSync(join(target, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  }
  return fileSpec(target, project);
}

/** A dependency on goats that installs it from where this copy came from. */
export function goatsDependency(project: string): string {
  const isCheckout = existsSync(join(ownRoot, "tsconfig.build.json"));
  if (isCheckout) return fileSpec(ownRoot, project);

  const [host = dirname(ownRoot)] = ownRoot.split(`${sep}node_modules${sep}`);
  const spec = requestedBy(host);
  if (spec === undefined || /^(workspace|catalog):/.test(spec)) return vendor(project);
  if (!/^(file:|link:|\.|\/)/.test(spec)) return spec;
  const path = resolve(host, spec.replace(/^(file|link):/, ""));
  return existsSync(path) ? fileSpec(path, project) : vendor(project);
}
