import { InvalidArgumentError, type Command } from "commander";
import type { MockCommandOptions } from "../mock/run.js";
import { designArgument } from "./gen.js";

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

function addOrigin(text: string, earlier: readonly string[] = []): string[] {
  if (/^https?:\/\/[^/*\s]+\/?$/i.test(text) && URL.canParse(text)) return [...earlier, new URL(text).origin];
  throw new InvalidArgumentError("Write a whole origin with no path, such as http://localhost:5173.");
}

function readReceiver(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Write a whole URL, such as http://localhost:3000/webhooks.");
}

export function registerMock(program: Command): void {
  program
    .command("mock")
    .description("serve the design with example data")
    .argument(...designArgument)
    .option("-p, --port <port>", "0 takes a free one (default: that of the design's local server, or 8080)", readPort)
    .option("--grpc-port <port>", "for a design with gRPC (default: 9090, or a free one with --port 0)", readPort)
    .option("--host <host>", "the address to listen on", "127.0.0.1")
    .option("--origin <origin>", "let only this origin's pages call, with cookies too (repeatable)", addOrigin)
    .option("--webhook <url>", "send a signed example of each event to this receiver", readReceiver)
    .action(async (path: string | undefined, options: MockCommandOptions) => {
      await (await import("../mock/run.js")).runMock(path, options);
    });
}
