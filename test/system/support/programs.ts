// The programs beyond Node that system tests need. A missing one fails the test, and says what to install.
import { existsSync, readdirSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { root } from "../../support/build.js";

/** Debian keeps servers in a folder that only root has on the PATH, and each version of Postgres in its own. */
function debianFolders(postgres = "/usr/lib/postgresql") {
  const versions = existsSync(postgres) ? readdirSync(postgres) : [];
  return ["/usr/sbin", ...versions.map((version) => join(postgres, version, "bin"))];
}

/** The path in `variable`, or else the first of `names` on the PATH. */
export function findProgram(variable: string, names: readonly string[], debianPackage = names[0]) {
  const isFile = (path: string) => statSync(path, { throwIfNoEntry: false })?.isFile();
  const chosen = process.env[variable];
  if (chosen) {
    if (isFile(chosen)) return resolve(chosen);
    throw new Error(`${variable} is "${chosen}", which is no file. Set it to the path of ${names[0]}, or unset it.`);
  }
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...debianFolders()];
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isFile);
  if (found) return resolve(found);
  const advice = `Install it (on Debian: apt-get install ${debianPackage}), or set ${variable} to its path.`;
  throw new Error(`This test needs ${names[0]}, which is not on the PATH. ${advice}`);
}

/** A program of the conda-forge environment `.tools/<environment>`. */
export function condaProgram(environment: string, name: string) {
  const path = join(root, ".tools", environment, "bin", name);
  if (existsSync(path)) return path;
  throw new Error(`This test needs ${path}. .ci/run installs it from conda-forge, with micromamba.`);
}
