import type { Shape } from "../../wire/shape.js";
import { pathText } from "../../wire/values.js";
import type { MethodCommand } from "../description.js";
import type { Host } from "../host.js";
import { suppliedFields } from "../invocation.js";
import { printable } from "../output/printable.js";
import { writeProblem } from "../report.js";
import { UsageError } from "../usage-error.js";
import { Conformer } from "./conform.js";
import { readLines } from "./decode-text.js";
import type { LocalFiles } from "./local-files.js";
import { openFiles, unsupplied } from "./payload.js";

function readLine(line: string, shape: Shape, supplied: readonly string[]): [message: unknown, problems: string[]] {
  let input: unknown;
  try {
    input = JSON.parse(line);
  } catch {
    return [undefined, ["this is not JSON; write each message as JSON on one line"]];
  }
  const conformer = new Conformer();
  const message = conformer.read(input, shape);
  const problems = unsupplied(conformer.problems, supplied, input);
  return [message, problems.map(({ path, text }) => `${pathText("message", path)} ${text}`)];
}

/** The messages of a stream, from one JSON value a line. A bad line ends it, unless a person is typing them. */
export async function* readMessages(
  chunks: AsyncIterable<Uint8Array>,
  method: MethodCommand,
  files: LocalFiles,
  host: Host,
): AsyncGenerator {
  const supplied = suppliedFields(method, "streamingPayload", host);
  const { isTerminal } = host.stdin;
  if (isTerminal) {
    const example = printable(JSON.stringify(method.exampleMessage ?? {}));
    host.stderr.write(`Type one message a line, such as ${example}. Ctrl-D ends them.\n`);
  }
  let count = 0;
  for await (const line of readLines(chunks, "standard input")) {
    count++;
    if (line.trim() === "") continue;
    const [message, problems] = readLine(line, method.http.streamingPayload ?? "unknown", supplied);
    if (problems.length === 0) yield await openFiles(message, files);
    else if (isTerminal) writeProblem("warning", `not sent: ${problems.join("; ")}`, host);
    else throw new UsageError(...problems.map((problem) => `standard input, line ${count}: ${problem}`));
  }
}
