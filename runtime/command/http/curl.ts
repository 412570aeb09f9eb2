import { firstRoute, type Binding, type BodyBinding } from "../../wire/binding.js";
import { decodeHeader } from "../../wire/header-text.js";
import { bodyFor } from "../../wire/media-types.js";
import { fieldShape } from "../../wire/shape.js";
import { unescaped } from "../../wire/text.js";
import type { Upload } from "../input/local-files.js";
import { isPrintableLine } from "../output/printable.js";
import { isStructured, valueShape } from "../shapes.js";
import { printfCommand, shellWord } from "../shell.js";
import type { StandIns } from "./stand-ins.js";

interface CurlBody {
  readonly options: readonly string[];
  /** A command whose output is the body. */
  readonly input?: string;
}

/** A word for any text. A substitution drops line breaks at its end, so those stay as they are. */
function textWord(text: string): string {
  const [, start = "", breaks = ""] = /^(.*?)(\n*)$/s.exec(text) ?? [];
  if (isPrintableLine(start)) return shellWord(text);
  return `"$(${printfCommand(Buffer.from(start))})"${breaks && shellWord(breaks)}`;
}

/** Between these, curl's `--form` gives `;` and `,` no meaning. */
const formQuoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

export function sentBody(request: Request, binding: Binding): BodyBinding | undefined {
  return bodyFor(firstRoute(binding).body, request.headers.get("content-type"));
}

async function formOptions(request: Request, binding: Binding, uploads: readonly Upload[]): Promise<string[]> {
  const { field } = sentBody(request, binding) ?? {};
  const body = field === undefined ? binding.payload : fieldShape(binding.payload, field);
  const unsent = [...uploads];
  const options: string[] = [];
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- discouraged for servers; this is the client's own form
  for (const [name, value] of await request.formData()) {
    const isUpload = ({ file }: Upload): boolean =>
      value instanceof File && file?.name === value.name && file.size === value.size;
    const [upload] = unsent.some(isUpload) ? unsent.splice(unsent.findIndex(isUpload), 1) : [];
    if (upload?.file) {
      const { name: filename, type } = upload.file;
      const source = upload.path === "-" ? "-" : formQuoted(upload.path);
      options.push(`--form ${textWord(`${name}=@${source};filename=${formQuoted(filename)};type=${type}`)}`);
      continue;
    }
    const text = typeof value === "string" ? value : await value.text();
    const isJsonPart = typeof value !== "string" || isStructured(valueShape(fieldShape(body, name) ?? "string"));
    options.push(
      isJsonPart
        ? `--form ${textWord(`${name}=${formQuoted(text)};type=application/json`)}`
        : `--form-string ${textWord(`${name}=${text}`)}`,
    );
  }
  return options;
}

async function curlBody(request: Request, binding: Binding, uploads: readonly Upload[]): Promise<CurlBody> {
  const kind = sentBody(request, binding)?.kind;
  if (!request.body) return { options: [] };
  if (kind === "multipart") return { options: await formOptions(request, binding, uploads) };
  const [upload, other] = uploads;
  if (kind !== "encoded" && upload && !other) return { options: [`--data-binary ${textWord(`@${upload.path}`)}`] };
  const bytes = Buffer.from(await request.arrayBuffer());
  const text = bytes.toString();
  // Systems limit the length of an argument, which `printf` escapes by being part of the shell.
  const isArgument = bytes.length < 65_536 && isPrintableLine(text) && bytes.equals(Buffer.from(text));
  return isArgument
    ? { options: [`--data-raw ${shellWord(text)}`] }
    : { options: ["--data-binary @-"], input: printfCommand(bytes) };
}

/** A command for a POSIX shell that sends the request. */
export async function curlCommand(
  request: Request,
  binding: Binding,
  uploads: readonly Upload[],
  standIns: StandIns,
): Promise<string> {
  const [address = "", query] = request.url.split(/\?(.*)/s);
  const pairs = query?.split("&") ?? [];
  // curl escapes these when it runs, since only then is the value known.
  const secretPairs = pairs.filter((pair) => standIns.isIn(unescaped(pair)));
  const plainPairs = pairs.filter((pair) => !secretPairs.includes(pair));
  const url = plainPairs.length > 0 ? `${address}?${plainPairs.join("&")}` : address;

  const headers = new Map(request.headers);
  // curl picks its own boundary. With an empty value, it leaves out a type that it would add.
  if (sentBody(request, binding)?.kind === "multipart") headers.delete("content-type");
  const isUntyped = request.body && !request.headers.has("content-type");
  const { options, input } = await curlBody(request, binding, uploads);
  const start = [
    "curl",
    ...(request.method === "HEAD"
      ? ["--head"]
      : request.method === "GET" && !request.body
        ? []
        : ["--request", request.method]),
    ...(/[[\]{}]/.test(url) ? ["--globoff"] : []),
    ...(binding.stream ? ["--no-buffer"] : []),
    shellWord(url),
  ];
  const lines = [
    `${input ? `${input} | ` : ""}${start.join(" ")}`,
    ...secretPairs.map((pair) => `--url-query ${standIns.word(pair.replace(/=.*/, unescaped))}`),
    ...[...headers].map(
      ([name, value]) => `--header ${standIns.word(value === "" ? `${name};` : `${name}: ${decodeHeader(value)}`)}`,
    ),
    ...(isUntyped ? ["--header content-type:"] : []),
    ...options,
  ];
  return lines.join(" \\\n  ");
}
