import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdir, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { build as bundle } from "esbuild";
import type { Built } from "../support/build.js";

function sink(isTTY: boolean) {
  const chunks: Buffer[] = [];
  return { isTTY, columns: 200, write: (chunk) => chunks.push(Buffer.from(chunk)), bytes: () => Buffer.concat(chunks) };
}

/** Runs a command line in this process. Text is split at its spaces. */
export async function runIn(gen: Built, command: string | string[], { input = "", tty = false, ...options } = {}) {
  const [stdout, stderr] = [sink(tty), sink(tty)];
  const argv = typeof command === "string" ? command.split(" ").filter(Boolean) : command;
  const code = await gen.runCli(argv, { stdin: Readable.from([input]), stdout, stderr, env: {}, ...options });
  return { code, stdout: stdout.bytes().toString(), stderr: stderr.bytes().toString(), bytes: stdout.bytes() };
}

/** Makes a generated CLI a program, and gives the environment in which a shell finds it. */
export async function install(gen: Built, name: string) {
  const bin = join(gen.project, "bin");
  const contents = 'import { runCli } from "./cli.ts"; process.exitCode = await runCli(process.argv.slice(2));';
  await mkdir(bin);
  await bundle({
    stdin: { contents, resolveDir: gen.dir },
    outfile: join(bin, "main.mjs"),
    bundle: true,
    format: "esm",
    packages: "external",
  });
  await writeFile(join(bin, name), `#!/bin/sh\nexec "${process.execPath}" "${join(bin, "main.mjs")}" "$@"\n`);
  await chmod(join(bin, name), 0o755);
  return { PATH: bin + delimiter + process.env.PATH, HOME: gen.project, LANG: "C.UTF-8" };
}

export async function shell(script: string, { program = "sh", input = "", ...options } = {}) {
  const child = spawn(program, ["-c", script], options);
  // The script need not read its input.
  child.stdin.on("error", () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr };
}

/** The arguments and the input that a real shell gives the program, for the example in a method's help. */
export async function exampleIn(help: string, name: string) {
  const example = help.slice(help.lastIndexOf("Example:\n") + "Example:\n".length);
  const { stdout } = await shell(`${name}() { printf '%s\\0' "$@"; cat; }\n${example}`, { program: "bash" });
  const argv = stdout.split("\0");
  const input = argv.pop();
  return { argv, input };
}

/** The commands that a page of help lists. */
export function commandsIn(help: string, heading: string) {
  const section = help.split(`${heading}:\n`)[1]?.split("\n\n")[0] ?? "";
  return [...section.matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name);
}
