// A breach as a report shows it. Credentials are taken out here, and a server's text is made harmless.
import { curlCommand } from "../../runtime/command/http/curl.js";
import { StandIns } from "../../runtime/command/http/stand-ins.js";
import { printable, printableLine } from "../../runtime/command/output/printable.js";
import type { ContractFinding } from "../../runtime/testing/contract.js";
import type { Credentials } from "./credentials.js";
import type { Exchange } from "./exchange.js";
import type { Operation } from "./operations.js";
import { written, type TestRequest } from "./request.js";
import type { Breach } from "./responses.js";

/** Real keys are random, so that a second run is no replay of the first. A report stays the same with this one. */
const shownKey = "00000000-0000-4000-8000-000000000000";

export function withShownKey(text: string, { key }: TestRequest): string {
  return text.replaceAll(key, shownKey);
}

function received(request: TestRequest, outcome: Exchange, { detail }: Breach, credentials: Credentials): string {
  if (outcome.kind !== "answered") return outcome.reason;
  const { status, headers, text, values } = outcome;
  // The id of a goats error differs each time.
  const body = headers.has("goa-error") ? text.replace(/"id":"[\w-]*",/, "") : text;
  const excerpt = (whole: string): string => credentials.excerpt(withShownKey(whole, request));
  const shown = excerpt(body || (values.length > 0 && status !== 204 ? JSON.stringify(values) : ""));
  return [String(status), detail && `(${excerpt(detail)})`, shown].filter(Boolean).join(" ");
}

async function curlOf(
  operation: Operation,
  request: TestRequest,
  url: string,
  credentials: Credentials,
): Promise<string> {
  const standIns = new StandIns();
  const shown = { ...request, key: shownKey, credentials: credentials.shown(request.credentials, standIns) };
  const sent = await written(operation, shown, url);
  if (operation.method.http.stream?.kind === "websocket") {
    const upgrade = {
      connection: "Upgrade",
      upgrade: "websocket",
      "sec-websocket-version": "13",
      "sec-websocket-key": btoa("goats test nonce"),
    };
    for (const [name, value] of Object.entries(upgrade)) sent.headers.set(name, value);
  }
  const isForm = sent.headers.get("content-type")?.startsWith("multipart/form-data");
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- discouraged for servers; this is the tester's own form
  const parts = isForm ? [...(await sent.clone().formData()).values()] : [];
  const uploads = parts.flatMap((file) =>
    typeof file === "string" || file.name === "blob" ? [] : [{ path: file.name, file }],
  );
  return (await curlCommand(sent, operation.call.descriptor, uploads, standIns)).replaceAll(" \\\n  ", " ");
}

export async function findingOf(
  operation: Operation,
  { request, outcome, breach }: { request: TestRequest; outcome: Exchange; breach: Breach },
  url: string,
  credentials: Credentials,
): Promise<ContractFinding> {
  return {
    check: breach.check,
    expected: printableLine(credentials.hide(breach.expected)),
    received: printableLine(credentials.hide(received(request, outcome, breach, credentials))),
    curl: printable(credentials.hide(await curlOf(operation, request, url, credentials))),
  };
}
