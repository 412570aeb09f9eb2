// Projects on disk, and the built `goats` command run in them.
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const goatsBin = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export function put(folder: string, files: Record<string, string>) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}

/** A folder outside the checkout, with nothing installed, that lasts as long as the test. */
export function project(files: Record<string, string> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "goats-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return put(folder, files);
}

/** Every file under a folder, by its path. */
export function tree(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(
    files.map((path) => [path.replaceAll("\\", "/"), readFileSync(join(folder, path), "utf8")]),
  );
}

export function follow(child: ChildProcess) {
  const output = { stdout: "", stderr: "" };
  let unread = "";
  for (const name of ["stdout", "stderr"] as const) {
    child[name]!.setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
      unread += text;
      child.emit("output");
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code: code as number | null, ...output }));
  onTestFinished(() => void child.kill());

  /** Waits for text on either stream, after what the last wait found. */
  async function until(pattern: RegExp) {
    for (
      let isOver = false;
      ;
      isOver = await Promise.race([once(child, "output").then(() => false), ended.then(() => true)])
    ) {
      const match = pattern.exec(unread);
      if (match) {
        unread = unread.slice(match.index + match[0].length);
        return match;
      }
      if (isOver) throw new Error(`The process ended without printing ${pattern}:\n${unread}`);
    }
  }
  return { child, ended, until };
}

export function start(cwd: string, [command, ...args]: readonly string[], env: Record<string, string> = {}) {
  return follow(spawn(command!, args, { cwd, env: { ...process.env, ...env } }));
}

export function goats(cwd: string, ...args: string[]) {
  return start(cwd, [process.execPath, goatsBin, ...args]).ended;
}

/** The source of a design with one method in each of these services. */
export function smallDesign(...services: string[]) {
  return `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const named = (name: string) =>
  service(name, { methods: { get: method({ payload: { id: z.int() }, result: z.string(), http: \`GET /\${name}\` }) } });
export default api("small", { services: ${JSON.stringify(services)}.map(named) });
`;
}
