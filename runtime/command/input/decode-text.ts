import { UsageError } from "../usage-error.js";

/** Tells UTF-16 by its mark, or by the zero byte that an ASCII character has in it. */
function encodingOf([first, second, third, fourth]: Uint8Array, source: string): string {
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  if ((first === 0 && second === 0) || (isLittle && third === 0 && fourth === 0)) {
    throw new UsageError(`${source} is in UTF-32, or is not text; save it as UTF-8`);
  }
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : isLittle ? "utf-16le" : "utf-8";
}

/** The lines of a text in UTF-8 or UTF-16, with or without a BOM, and with any line ends. Each comes as it arrives. */
export async function* readLines(chunks: AsyncIterable<Uint8Array>, source: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let head = Buffer.alloc(0);
  let rest = "";
  let count = 0;
  let afterReturn = false;

  function* split(bytes: Uint8Array, stream: boolean): Generator<string> {
    decoder ??= new TextDecoder(encodingOf(bytes, source), { fatal: true });
    let text: string;
    try {
      text = decoder.decode(bytes, { stream });
    } catch {
      const [readable = ""] = new TextDecoder(decoder.encoding).decode(bytes).split("\ufffd", 1);
      const line = count + readable.split(/\r\n?|\n/).length;
      throw new UsageError(
        `${source}, line ${line}: the text is not ${decoder.encoding.toUpperCase()}; save it as UTF-8`,
      );
    }
    if (text === "") return;
    const lines = text.slice(afterReturn && text.startsWith("\n") ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = text.endsWith("\r");
    lines[0] = rest + (lines[0] ?? "");
    rest = lines.pop() ?? "";
    count += lines.length;
    yield* lines;
  }

  for await (const chunk of chunks) {
    if (decoder) yield* split(chunk, true);
    else if ((head = Buffer.concat([head, chunk])).length > 1) yield* split(head, true);
  }
  yield* split(decoder ? new Uint8Array() : head, false);
  yield rest;
}

export async function readText(chunks: AsyncIterable<Uint8Array>, source: string): Promise<string> {
  const lines: string[] = [];
  for await (const line of readLines(chunks, source)) lines.push(line);
  return lines.join("\n");
}
