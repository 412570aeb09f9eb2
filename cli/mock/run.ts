import { audiencesOf } from "../../codegen/model/audiences.js";
import { localPort } from "../../codegen/model/api.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { serve } from "../../runtime/node/serve.js";
import { loadProject } from "../config/project.js";
import { findDesign, loadDesign } from "../load-design.js";
import { counted, paint, printable } from "../terminal.js";
import { createMock } from "./server.js";
import { choiceHeaders } from "./method.js";
import { defaultSecret, receiverAt, secretVariable } from "./webhooks.js";

export interface MockCommandOptions {
  readonly port?: number;
  readonly grpcPort?: number;
  readonly host: string;
  readonly origin?: readonly string[];
  readonly webhook?: string;
}

export async function runMock(path: string | undefined, options: MockCommandOptions): Promise<void> {
  const { port, grpcPort = port === 0 ? 0 : undefined, host, origin } = options;
  const { design, lock, report } = await loadDesign(await findDesign(await loadProject({ design: path })));
  const { api, diagnostics } = resolve(design, lock.text);
  report(diagnostics);
  if (!api) return;
  const receiver = options.webhook && (await receiverAt(options.webhook, api));

  const { server, docsPath, audienceDocs, jsonRpcPaths, warnings, sendWebhooks } = await createMock(api, design, {
    origins: origin,
  });
  for (const warning of warnings) console.error(`${paint("yellow", "warning")}: ${printable(warning)}`);
  const grpc = api.protobuf && { port: grpcPort, reflection: audiencesOf(api) };
  const running = await serve(server, { port: port ?? localPort(api), host, grpc });
  console.log(`Mock of ${printable(api.title)} at ${running.url}, with ${counted(server.routes.length, "route")}.`);
  for (const each of jsonRpcPaths) console.log(`JSON-RPC: ${running.url}${printable(each)}`);
  if (running.grpcUrl) console.log(`gRPC: ${running.grpcUrl}`);
  if (api.mcp) console.log(`MCP: ${running.url}${printable(api.mcp.path)}`);
  console.log(`Docs: ${running.url}${docsPath}/`);
  for (const [audience, each] of audienceDocs) console.log(`Docs for ${audience}: ${running.url}${each}/`);
  console.log(`These headers choose an answer: ${Object.values(choiceHeaders).join(", ")}.`);
  if (receiver) {
    console.log(`Webhooks are signed with ${secretVariable in process.env ? secretVariable : defaultSecret}.`);
    const state = { isClosed: false };
    void running.closed.then(() => (state.isClosed = true));
    for await (const line of sendWebhooks(receiver)) {
      console.log(`Webhook ${printable(line)}`);
      if (state.isClosed) break;
    }
  }
  await running.closed;
}
