// MCP's conformance suite and its inspector, on Node 24.
import { api, error, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { as, serveLibrary } from "../runtime/mcp/library.js";
import { build } from "../support/build.js";
import { project, start, tree } from "../support/project.js";
import { installTools, node24For } from "./support/tools.js";

const installed = await installTools("mcp");
const node = node24For("MCP's conformance suite");

const Broken = error("broken");
const file = (type: string) => new File(["content"], "a", { type });
// The suite calls tools by these names.
const tools = {
  simpleText: [z.string(), () => "text"],
  imageContent: [z.file(), () => file("image/png")],
  audioContent: [z.file(), () => file("audio/wav")],
  embeddedResource: [z.file(), () => file("text/plain")],
  multipleContentTypes: [z.array(z.file()), () => [file("image/png"), file("application/json")]],
  errorHandling: [z.unknown(), () => Promise.reject(new gen.exports.BrokenError())],
} as const;
const each = (make: (tool) => unknown) =>
  Object.fromEntries(Object.entries(tools).map(([name, tool]) => [name, make(tool)]));
const methods = each(([result]) => method({ summary: "A tool", result, errors: [Broken] }));
const gen = await build(api("suite", { services: [service("test", { mcp: true, methods })] }));
const servers = [
  gen.createServer({ services: { test: each(([, run]) => run) }, log: noopLogger() }),
  serveLibrary().server,
];
const [suite, library] = await Promise.all(
  servers.map((server) => serve(server, { port: 0, host: "127.0.0.1", signals: [] })),
);
afterAll(() => Promise.all([suite!.close(), library!.close()]));

const ofTools = ["simple-text", "image", "audio", "embedded-resource", "mixed-content", "error"].map(
  (name) => `tools-call-${name}`,
);
const common = ["tools-list", ...ofTools, "dns-rebinding-protection"];
const applicable = {
  "2025-11-25": [...common, "server-initialize", "ping"],
  "2026-07-28": [...common, "server-stateless", "caching", "http-header-validation", "server-sse-multiple-streams"],
};

/** The scenarios that do not apply, by what they need. Every other one must be in `applicable`. */
const notApplicable = {
  "prompts, resources or completion": /^(prompts-.*|resources-.*|sep-2164-resource-not-found|completion-complete)$/,
  "logs or progress during a call": /^(logging-set-level|tools-call-with-(logging|progress))$/,
  "a tool that asks the client": /^(tools-call-(sampling|elicitation)|elicitation-.*|input-required-result-.*)$/,
  "the extension for tasks": /^tasks-/,
  "a session of 2025": /^server-(session-lifecycle|sse-polling|sse-multiple-streams)$/,
  "an argument that is repeated in a header": /^http-custom-header-server-validation$/,
  "a schema with $anchor and if/then, which no design gives": /^json-schema-2020-12$/,
};

/** Checks of `caching` and `server-stateless` that need prompts, resources, logs, asking the client, or a changing list. */
const notApplicableChecks = [
  ...["prompts-list", "resources-list", "resources-templates-list", "resources-read"].map(
    (name) => `sep-2549-${name}-caching-hints`,
  ),
  "sep-2575-server-rejects-undeclared-capability",
  "sep-2575-missing-capability-http-400",
  "sep-2575-http-server-no-independent-requests-on-stream",
  "sep-2575-server-no-log-without-loglevel",
  "sep-2575-server-sends-prompts-list-changed-on-subscription",
  "sep-2575-server-sends-tools-list-changed-on-subscription",
];

test.each(Object.entries(applicable))(
  "the server scenarios of %s that apply to tools pass",
  async (revision, names) => {
    const home = project();
    const program = installed("@modelcontextprotocol/conformance/dist/index.js");
    const args = ["server", "--url", `${suite!.url}/mcp`, "--requirements", revision, "--output-dir", "results"];
    await start(home, [node, program, ...args], { HOME: home }).ended;

    const outcomes = Object.entries(tree(home)).flatMap(([path, text]) => {
      const name = /server-(.+)-\d{4}-\d\d-\d\dT/.exec(path)![1]!;
      if (!names.includes(name) && Object.values(notApplicable).some((pattern) => pattern.test(name))) return [];
      const checks = JSON.parse(text).filter(
        ({ id, status }) => status !== "INFO" && !notApplicableChecks.includes(id),
      );
      const problems = checks
        .filter(({ status }) => status !== "SUCCESS")
        .map(({ id, errorMessage }) => `${id}: ${errorMessage}`);
      return [[name, checks.length > 0 ? problems : ["no checks"]]];
    });
    expect(Object.fromEntries(outcomes)).toEqual(Object.fromEntries(names.map((name) => [name, []])));
  },
);

test.each(["legacy", "modern"])("the inspector's --strict finds nothing, as a %s client", async (era) => {
  const home = project();
  const program = installed("@modelcontextprotocol/inspector/clients/launcher/build/index.js");
  const target = [
    "--transport",
    "http",
    "--server-url",
    `${library!.url}/mcp`,
    "--protocol-era",
    era,
    "--stored-auth-only",
  ];
  const args = [
    "--cli",
    ...target,
    "--method",
    "tools/list",
    "--strict",
    "--header",
    `Authorization: ${as("writer").authorization}`,
  ];
  const env = { HOME: home, MCP_INSPECTOR_SECRET_STORE: "memory" };
  const { code, stdout, stderr } = await start(home, [node, program, ...args], env).ended;
  expect([code, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout).tools).toHaveLength(9);
});
