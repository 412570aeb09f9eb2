import type { Shape } from "../../wire/shape.js";
import { pathText } from "../../wire/values.js";
import { UsageError } from "../usage-error.js";
import { Conformer } from "./conform.js";
import { readLines } from "./decode-text.js";
import { openFiles, unsupplied } from "./payload.js";
import type { LocalFiles } from "./local-files.js";

/** The messages of a stream, from one JSON value a line. Blank lines are skipped. */
export async function* readMessages(
  chunks: AsyncIterable<Uint8Array>,
  shape: Shape,
  supplied: readonly string[],
  files: LocalFiles,
): AsyncGenerator {
  let count = 0;
  for await (const line of readLines(chunks, "standard input")) {
    const place = `standard input, line ${++count}`;
    if (line.trim() === "") continue;
    let input: unknown;
    try {
      input = JSON.parse(line);
    } catch {
      throw new UsageError(`${place}: this is not JSON; write each message as JSON on one line`);
    }
    const conformer = new Conformer();
    const message = conformer.read(input, shape);
    const problems = unsupplied(conformer.problems, supplied, input);
    if (problems.length > 0) {
      throw new UsageError(...problems.map(({ path, text }) => `${place}: ${pathText("message", path)} ${text}`));
    }
    yield await openFiles(message, files);
  }
}
