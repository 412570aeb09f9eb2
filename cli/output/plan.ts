import { lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError, systemCode } from "../cli-error.js";
import { displayPath } from "../terminal.js";
import { hasHeader, manifestName, parseManifest, printManifest, type Manifest } from "./manifest.js";
import { removeDrafts, replaceFile } from "./replace-file.js";

export interface OutputFile {
  readonly path: string;
  /** Text is compared without regard to its line endings, and bytes as they are. */
  readonly contents: string | Buffer;
}

/** What must change for a folder to hold the generated files. */
export interface Plan {
  readonly folder: string;
  readonly writes: readonly (OutputFile & { readonly isNew: boolean })[];
  readonly removals: readonly string[];
  /** Absent where the list on disk is right. `during` names the old files and the new, in case the run is cut short. */
  readonly manifest?: { readonly during: string; readonly after: string };
}

type OnDisk = { kind: "absent" } | { kind: "file"; bytes: Buffer } | { kind: "obstacle"; path: string };

const withLf = (text: string): string => text.replaceAll("\r\n", "\n");

function holds(bytes: Buffer, { contents }: OutputFile): boolean {
  return typeof contents === "string" ? withLf(bytes.toString()) === withLf(contents) : bytes.equals(contents);
}

/** Follows no link, which could lead out of the folder. */
function inspect(folder: string, path: string): OnDisk {
  const parts = path.split("/");
  let reached = folder;
  for (const [index, part] of parts.entries()) {
    reached = join(reached, part);
    const stats = lstatSync(reached, { throwIfNoEntry: false });
    if (!stats) return { kind: "absent" };
    if (index === parts.length - 1 ? !stats.isFile() : !stats.isDirectory()) return { kind: "obstacle", path: reached };
  }
  try {
    return { kind: "file", bytes: readFileSync(reached) };
  } catch (error) {
    // `--check` takes no lock, so another run may have just removed the file.
    if (systemCode(error) === "ENOENT") return { kind: "absent" };
    throw error;
  }
}

function refuse(obstacles: ReadonlySet<string>): never {
  const list = [...obstacles].map((path) => `  ${displayPath(path)}\n`).join("");
  throw new CliError(
    `These are in the way of generated files, and goats did not write them:\n${list}` +
      "Nothing was changed. Move or delete them, or choose another folder with --out or the config's out.",
  );
}

/** Compares the files with the folder, and changes nothing. Throws where a file of the user's would be lost. */
export function planOutput(folder: string, files: readonly OutputFile[], starters: readonly OutputFile[] = []): Plan {
  if (files.some(({ path }) => path.toLowerCase().split("/")[0] === manifestName)) {
    throw new CliError(`A plugin may not write ${manifestName}, where goats lists its files. Choose another name.`);
  }
  const listed = inspect(folder, manifestName);
  const listedText = listed.kind === "file" ? withLf(listed.bytes.toString()) : "";
  const before = parseManifest(listedText);
  const after: Manifest = new Map(
    files.map(({ path, contents }) => [path, typeof contents === "string" && hasHeader(contents) ? "marked" : "plain"]),
  );
  const isOurs = (path: string, bytes: Buffer): boolean => before.get(path) === "plain" || hasHeader(bytes.toString());

  const removals = [...before.keys()].filter((path) => {
    const found = after.has(path) ? undefined : inspect(folder, path);
    return found?.kind === "file" && isOurs(path, found.bytes);
  });
  // Where letter case does not tell names apart, a file whose name changed only in case is found under both.
  const removed = new Map(removals.map((path) => [path.toLowerCase(), inspect(folder, path)]));

  const obstacles = new Set(listed.kind === "obstacle" ? [listed.path] : []);
  const writes = files.flatMap((file) => {
    const found = inspect(folder, file.path);
    if (found.kind === "obstacle") obstacles.add(found.path);
    if (found.kind !== "file") return [{ ...file, isNew: true }];
    const twin = removed.get(file.path.toLowerCase());
    if (twin?.kind === "file" && twin.bytes.equals(found.bytes)) return [{ ...file, isNew: true }];
    if (holds(found.bytes, file)) return [];
    if (!isOurs(file.path, found.bytes)) obstacles.add(join(folder, file.path));
    return [{ ...file, isNew: false }];
  });
  if (obstacles.size > 0) refuse(obstacles);
  for (const file of starters) if (inspect(folder, file.path).kind === "absent") writes.push({ ...file, isNew: true });

  const plain = [...before, ...after].filter(([, kind]) => kind === "plain");
  const manifest = { during: printManifest(new Map([...before, ...after, ...plain])), after: printManifest(after) };
  return { folder, writes, removals, ...(manifest.after !== listedText && { manifest }) };
}

function remove(folder: string, path: string): void {
  rmSync(join(folder, path), { force: true });
  for (let parent = dirname(path); parent !== "."; parent = dirname(parent)) {
    if (readdirSync(join(folder, parent)).length > 0) return;
    rmdirSync(join(folder, parent));
  }
}

/** If this is interrupted, the manifest still lists every file written, so the next run can repair the folder. */
export function applyPlan({ folder, writes, removals, manifest }: Plan): void {
  const write = (path: string, contents: string | Buffer): void => replaceFile(join(folder, path), contents, folder);
  mkdirSync(folder, { recursive: true });
  removeDrafts(folder);
  if (manifest) write(manifestName, manifest.during);
  for (const path of removals) remove(folder, path);
  for (const { path, contents } of writes) write(path, contents);
  if (manifest && manifest.after !== manifest.during) write(manifestName, manifest.after);
}
