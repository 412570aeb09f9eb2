import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";

const program = createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf");

function run(cwd: string, args: string[]) {
  return spawnSync(process.execPath, [program, ...args], { cwd, maxBuffer: 2 ** 28 });
}

/** What buf objects to, which is nothing where it passes. */
export function buf(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = run(cwd, args);
  return status === 0 ? "" : `${stdout}${stderr}` || `buf ended with ${status}`;
}

export const lint = (folder: string) => buf(folder, "lint", "--config", '{"version":"v2","lint":{"use":["STANDARD"]}}');

/** The protos in a folder, as buf compiles them. */
export function compiled(folder: string) {
  const { status, stdout, stderr } = run(folder, [
    "build",
    "--as-file-descriptor-set",
    "--exclude-source-info",
    "-o",
    "-",
  ]);
  if (status !== 0) throw new Error(String(stderr));
  const set = fromBinary(FileDescriptorSetSchema, stdout);
  return { files: set.file, registry: createFileRegistry(set) };
}
