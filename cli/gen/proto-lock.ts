// `goats.lock.json`, which lies beside the design and keeps protobuf's field numbers from moving.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { lockName } from "../../codegen/model/protobuf.js";
import { descriptorsPath } from "../../codegen/transports/grpc/descriptors.js";
import { CliError } from "../cli-error.js";
import { replaceFile } from "../output/replace-file.js";
import { displayPath } from "../terminal.js";

export interface LockFile {
  readonly path: string;
  /** Undefined where there is no file. */
  readonly text: string | undefined;
}

export function readLockFile(designPath: string): LockFile {
  const path = join(dirname(designPath), lockName);
  return { path, text: existsSync(path) ? readFileSync(path, "utf8") : undefined };
}

export interface LockUpdate extends LockFile {
  readonly next: string;
}

/** A formatter may have laid the file out in its own way. A merge may have left it short of a comma. */
function essence(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text.replace(/^\ufeff/, "")));
  } catch {
    return text;
  }
}

/** What must be written, if anything. Throws where the numbers of the protos in `genFolder` would be chosen anew. */
export function planLock(file: LockFile, next: string | undefined, genFolder: string): LockUpdate | undefined {
  if (next === undefined || (file.text !== undefined && essence(file.text) === essence(next))) return undefined;
  if (file.text !== undefined || !existsSync(join(genFolder, descriptorsPath))) return { ...file, next };
  throw new CliError(
    `${displayPath(file.path)} is gone, and it has the field numbers of the protos in ${displayPath(genFolder)}. ` +
      "Without it they could move, and existing gRPC callers would be misread. Nothing was changed.\n" +
      `Restore it from version control, or move it here if the design has moved. If nobody calls with these protos ` +
      `yet, delete ${displayPath(join(genFolder, descriptorsPath))} to start again.`,
  );
}

export function writeLock({ path, text, next }: LockUpdate): void {
  replaceFile(text === undefined ? path : realpathSync(path), next);
  console.log(`${displayPath(path)}: ${text === undefined ? "created" : "updated"}. Commit it with the design.`);
}
