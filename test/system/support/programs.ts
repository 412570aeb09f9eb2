// The programs beyond Node that system tests need. A missing one fails the test, and says what to install.
import { statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

/** The path in `variable`, or else the first of `names` on the PATH. */
export function findProgram(variable: string, names: readonly string[], debianPackage = names[0]) {
  const isFile = (path: string) => statSync(path, { throwIfNoEntry: false })?.isFile();
  const chosen = process.env[variable];
  if (chosen) {
    if (isFile(chosen)) return resolve(chosen);
    throw new Error(`${variable} is "${chosen}", which is no file. Set it to the path of ${names[0]}, or unset it.`);
  }
  // Debian keeps servers in a folder that only root has on the PATH.
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isFile);
  if (found) return resolve(found);
  const advice = `Install it (on Debian: apt-get install ${debianPackage}), or set ${variable} to its path.`;
  throw new Error(`This test needs ${names[0]}, which is not on the PATH. ${advice}`);
}
