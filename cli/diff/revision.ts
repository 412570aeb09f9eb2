import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CliError } from "../cli-error.js";
import { pathWithin } from "../paths.js";
import { lendPackages } from "./packages.js";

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
