// Does what a page of the manual says, block by block.
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { basename, delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { root } from "../../support/build.js";
import { codeBlocks } from "../../support/markdown.js";
import { put, start } from "../../support/project.js";
import { npmSettings, scriptCommand, startServer } from "./package.js";
import { freePort } from "./processes.js";

export const page = (path: string) => readFileSync(join(root, path), "utf8");

/** The text under a heading, up to the next one. */
export function section(markdown: string, heading: string) {
  const found = markdown.split(/^#{2,} /m).find((text) => text.startsWith(`${heading}\n`));
  if (!found) throw new Error(`The page has no heading "${heading}".`);
  return found;
}

function patch(text: string, diff: string) {
  const side = (dropped: string) =>
    diff
      .split("\n")
      .filter((line) => !line.startsWith(dropped))
      .map((line) => line.slice(1))
      .join("\n");
  expect(text).toContain(side("+"));
  return text.replace(side("+"), () => side("-"));
}

/**
 * Writes the titled blocks, applies the diffs and runs the commands. A command must succeed, or fail if its comment
 * starts with "fails". The server takes a free port in place of 8080. Gives each command's output.
 */
export async function followPage(markdown: string, firstFolder: string) {
  const outputs = new Map<string, string>();
  let folder = firstFolder;
  let server: Awaited<ReturnType<typeof startServer>> | undefined;
  const onOurPort = (text: string) => {
    if (!text.includes("localhost:8080")) return text;
    if (!server) throw new Error(`The page has started no server before: ${text}`);
    return text.replaceAll("localhost:8080", new URL(server.url).host);
  };

  async function perform(line: string) {
    const [command = "", comment = ""] = line.split(/ +# /);
    if (command.startsWith("cd ")) return void (folder = resolve(folder, command.slice(3)));
    const script = /^npm (?:run )?(start|dev)$/.exec(command)?.[1];
    if (script) return void (server = await startServer(folder, scriptCommand(folder, script)));
    const env = { ...npmSettings, ...(server && { [`${basename(folder).toUpperCase()}_URL`]: server.url }) };
    const { code, stdout, stderr } = await start(folder, ["sh", "-c", onOurPort(command)], env).ended;
    expect(code === 0, `${line}\n${stdout}${stderr}`).toBe(!comment.startsWith("fails"));
    outputs.set(command, stdout);
  }

  for (const { language, title, code } of codeBlocks(markdown)) {
    if (language === "sh") for (const line of code.trim().split("\n")) await perform(line);
    else if (title && language === "diff")
      put(folder, { [title]: patch(readFileSync(join(folder, title), "utf8"), code) });
    // A block may only show what `init` wrote. Writing it again would restart `goats dev`, on another port.
    else if (title && !(existsSync(join(folder, title)) && readFileSync(join(folder, title), "utf8") === code))
      put(folder, { [title]: basename(title) === "design.ts" ? code : onOurPort(code) });
  }
  await server?.stop();
  return Object.fromEntries(outputs);
}

async function isListening(port: number) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => Boolean(socket.destroy()),
    () => false,
  );
}

/** Follows a host's recipe, whose last command serves on port 8080. That becomes a free port. */
export async function followRecipe(markdown: string, folder: string, settings: Record<string, string> = {}) {
  const port = await freePort();
  const blocks = codeBlocks(markdown.replaceAll("8080", String(port)));
  for (const { title, code } of blocks) if (title) put(folder, { [title]: code });

  const commands = blocks.flatMap(({ language, code }) => (language === "sh" ? code.trim().split("\n") : []));
  const env = { ...settings, PATH: join(folder, "node_modules/.bin") + delimiter + process.env.PATH };
  // npx would stand between the test and the server, and pass no signal on.
  const launch = (line: string) => start(folder, ["sh", "-c", `exec ${line.replace(/^npx /, "")}`], env);
  for (const line of commands.slice(0, -1)) {
    const { code, stdout, stderr } = await launch(line).ended;
    expect(code, `${line}\n${stdout}${stderr}`).toBe(0);
  }

  const { child, ended } = launch(commands.at(-1)!);
  while (!(await isListening(port))) {
    const early = await Promise.race([ended, sleep(50)]);
    if (early) throw new Error(`The server ended:\n${early.stdout}${early.stderr}`);
  }
  return { url: `http://127.0.0.1:${port}`, stop: () => (child.kill("SIGTERM"), ended) };
}
