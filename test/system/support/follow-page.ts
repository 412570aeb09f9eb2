// Does what a page of the manual says, block by block.
import { readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { expect } from "vitest";
import { codeBlocks } from "../../support/markdown.js";
import { put, start } from "../../support/project.js";
import { npmSettings, startServer } from "./package.js";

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
    if (command === "npm start") return void (server = await startServer(folder));
    const env = { ...npmSettings, ...(server && { [`${basename(folder).toUpperCase()}_URL`]: server.url }) };
    const { code, stdout, stderr } = await start(folder, ["sh", "-c", onOurPort(command)], env).ended;
    expect(code === 0, `${line}\n${stdout}${stderr}`).toBe(!comment.startsWith("fails"));
    outputs.set(command, stdout);
  }

  for (const { language, title, code } of codeBlocks(markdown)) {
    if (language === "sh") for (const line of code.trim().split("\n")) await perform(line);
    else if (title && language === "diff")
      put(folder, { [title]: patch(readFileSync(join(folder, title), "utf8"), code) });
    else if (title) put(folder, { [title]: title === "design.ts" ? code : onOurPort(code) });
  }
  await server?.stop();
  return Object.fromEntries(outputs);
}
