import { spawnSync } from "node:child_process";
import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import { CliError } from "../cli-error.js";
import { pathWithin } from "../paths.js";

/** A file or folder as it was in a commit. */
export interface Revision {
  /** As the user wrote it. */
  readonly ref: string;
  readonly tree: string;
  /** The top of the working tree. */
  readonly root: string;
  /** From `root`. */
  readonly path: string;
  readonly shownPath: string;
}

function git(args: readonly string[], cwd = ".", env: NodeJS.ProcessEnv = {}): { output: string; failure?: string } {
  const run = spawnSync("git", args, { cwd, encoding: "utf8", env: { ...process.env, ...env } });
  if (run.error) return { output: "", failure: `git could not be run (${run.error.message})` };
  const output = run.stdout.replace(/\r?\n$/, "");
  return run.status === 0 ? { output } : { output, failure: run.stderr.trim().replace(/^fatal: /, "") };
}

/** Reads `ref` or `ref:path`. As in git, the path starts from the repository's top unless it starts with `./` or `../`. */
export function findRevision(given: string, defaultPath: string): Revision {
  const top = git(["rev-parse", "--show-toplevel"]);
  if (top.failure !== undefined)
    throw new CliError(`There is no file ${given}, and it cannot be a git ref: ${top.failure}`);
  // A colon in braces is the ref's own: main@{2030-01-31 09:30}.
  const [, ref = given, written = ""] = /^((?:[^:{]|\{[^}]*\})+):(.*)$/s.exec(given) ?? [];
  const tree = git(["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{tree}`]);
  if (tree.failure !== undefined) {
    throw new CliError(
      `There is no file ${given}, and no git ref ${ref}. Check the spelling; in a shallow clone, fetch the ref first.`,
    );
  }
  const root = realpathSync(top.output);
  const target =
    written === ""
      ? realpathSync(defaultPath)
      : resolve(/^\.\.?(\/|$)/.test(written) ? realpathSync(".") : root, written);
  const path = pathWithin(root, target);
  if (path === undefined)
    throw new CliError(`${written || defaultPath} is outside the repository, so ${ref} does not have it.`);
  return { ref, tree: tree.output, root, path, shownPath: path.replaceAll("\\", "/") || "." };
}

/** Reads from a temporary copy of the commit's files, since a design may import any. The repository is not changed. */
export async function atRevision<T>(
  { ref, tree, root, path }: Revision,
  read: (path: string) => Promise<T>,
): Promise<T> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "goats-")));
  try {
    const copy = join(folder, "tree");
    mkdirSync(copy);
    const env = { GIT_INDEX_FILE: join(folder, "index"), GIT_LFS_SKIP_SMUDGE: "1" };
    const run = (...args: string[]): string => {
      const { output, failure } = git(
        ["-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false", ...args],
        root,
        env,
      );
      if (failure !== undefined) throw new CliError(`git could not read the files of ${ref}: ${failure}`);
      return output;
    };
    run("read-tree", tree);
    run("checkout-index", "--all", `--prefix=${copy.replaceAll("\\", "/")}/`);
    const manifests = run("ls-files", "-z", ":(glob)**/package.json").split("\0");
    lendPackages(root, copy, manifests);
    return await read(join(copy, path));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function packagesIn(modules: string): string[] {
  const isFolder = (name: string): boolean =>
    statSync(join(modules, name), { throwIfNoEntry: false })?.isDirectory() === true;
  if (!isFolder(".")) return [];
  return readdirSync(modules)
    .filter((name) => !name.startsWith(".") && isFolder(name))
    .flatMap((name) =>
      name.startsWith("@") ? packagesIn(join(modules, name)).map((inner) => join(name, inner)) : [name],
    );
}

/**
 * Links what is installed in the working tree at `root` into a copy of an earlier one. A workspace's package is
 * linked to its own old files, or a change to it would be on both sides and go unseen.
 */
function lendPackages(root: string, copy: string, manifests: readonly string[]): void {
  const lend = (from: string, to: string): void => {
    for (const name of packagesIn(join(from, "node_modules"))) {
      const link = join(to, "node_modules", name);
      const installed = realpathSync(join(from, "node_modules", name));
      const own = pathWithin(root, installed);
      const target = own === undefined || own.split(sep).includes("node_modules") ? installed : join(copy, own);
      if (existsSync(link) || !existsSync(target)) continue;
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(target, link, "junction");
    }
  };
  for (const folder of new Set([".", ...manifests.map((path) => dirname(path))])) {
    // A commit that includes its node_modules needs no links.
    if (!lstatSync(join(copy, folder, "node_modules"), { throwIfNoEntry: false }))
      lend(join(root, folder), join(copy, folder));
  }
  // Node also looks in the folders above the repository.
  for (let folder = root; folder !== dirname(folder); folder = dirname(folder)) lend(dirname(folder), dirname(copy));
}
