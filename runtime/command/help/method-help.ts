import { firstRoute } from "../../wire/binding.js";
import { requirementsText, type CredentialSlot } from "../credentials.js";
import type { MethodCommand } from "../description.js";
import type { Host } from "../host.js";
import { printable } from "../output/printable.js";
import { deprecation, messageForms } from "./flag-help.js";

export function firstLine(text = ""): string {
  return text.trim().split("\n", 1)[0] ?? "";
}

function routeText({ http, rpcName }: MethodCommand): string {
  const { verb, path } = firstRoute(http);
  return rpcName === undefined ? `${verb} ${path}` : `${rpcName} by JSON-RPC at ${path}`;
}

export function methodSummary(method: MethodCommand): string {
  const { summary, description, deprecated } = method;
  return `${firstLine(summary ?? description) || routeText(method)}${deprecated ? " (deprecated)" : ""}`;
}

export function methodDescription(method: MethodCommand, slots: readonly CredentialSlot[]): string {
  const { summary, description, deprecated, http } = method;
  const needs = requirementsText(http, slots);
  const facts = [
    `Calls ${routeText(method)}${deprecated ? ` (${deprecation(deprecated)})` : ""}.`,
    needs && `Takes ${needs}.`,
    http.streamingPayload && "Sends each line of standard input, which is JSON, as a message.",
    http.streamingResult && "Prints each message as it comes, until the stream ends or Ctrl-C is pressed.",
  ];
  return printable([summary, description, facts.filter(Boolean).join(" ")].filter(Boolean).join("\n\n"));
}

function errorLines({ http: { errors = [] } }: MethodCommand): string[] {
  const width = Math.max(...errors.map(({ design }) => design.name.length));
  return errors.map(
    ({ design: { name, status, message } }) =>
      `  ${name.padEnd(width)}  ${`${firstLine(message)} (status ${status})`.trim()}`,
  );
}

/** What follows the flags. `shadowed` are global flags whose names the method's fields have. */
export function methodEpilogue(
  method: MethodCommand,
  example: string,
  shadowed: readonly string[],
  { stdout, name }: Host,
): string {
  const flags = `${shadowed.map((flag) => `--${flag}`).join(", ")} set${shadowed.length > 1 ? "" : "s"}`;
  const errors = printable(errorLines(method).join("\n"));
  const { streamingPayload } = method.http;
  const forms = streamingPayload && printable(messageForms(streamingPayload).join("\n  "));
  const sections = [
    shadowed.length > 0 &&
      `Here ${flags} the payload. For the global meaning, write the flag straight after '${name}'.`,
    forms && `${stdout.paint("bold", "Each line of input:")}\n  ${forms}`,
    errors && `${stdout.paint("bold", "Errors:")}\n${errors}`,
    `${stdout.paint("bold", "Example:")}\n  ${printable(example)}`,
  ];
  return `\n${sections.filter(Boolean).join("\n\n")}`;
}
