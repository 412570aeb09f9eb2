// Calls for an SDK's pages, with payloads that the server accepts.
import type { Api, Method, Service } from "../../model/api.js";
import { block, list } from "../../print/layout.js";
import { arrayLiteral, entriesLiteral, literal, member } from "../../print/literals.js";
import { slotExample, valueCode, type Syntax } from "../sdk-example.js";

const typescript: Syntax = {
  json: literal,
  bigint: (digits) => `${digits}n`,
  date: (text) => `new Date(${literal(text)})`,
  bytes: (base64) => `Uint8Array.from(atob(${literal(base64)}), (byte) => byte.charCodeAt(0))`,
  byteStream: 'new Blob(["Hello"])',
  file: (name, type) =>
    `new File${list("(", ['["Hello"]', literal(name), ...(type === undefined ? [] : [literal({ type })])], ")")}`,
  list: (items) => arrayLiteral(items),
  object: (entries) => entriesLiteral(entries),
};

/** Statements that call the method on `client`, or undefined where its payload has no example. */
export function exampleCall(api: Api, service: Service, method: Method): string | undefined {
  const example = (slot: "payload" | "streamingPayload"): string | undefined => {
    const value = slotExample(api, service, method, slot);
    return value === undefined ? undefined : valueCode(value, method[slot], api.types, typescript);
  };
  const [payload, message] = [example("payload"), example("streamingPayload")];
  if (method.payload && !payload) return undefined;
  if (method.streamingPayload && !message) return undefined;

  const args = [payload, message && `(async function* () ${block([`yield ${message};`])})()`].flatMap(
    (code) => code ?? [],
  );
  const callee = member(member("client", service.name), method.name);
  const call = (name: string): string => `${name}(${args.join(", ")})`;
  if (method.streamingResult) return `for await (const message of ${call(callee)}) console.log(message);`;
  if (method.paginate) return `for await (const item of ${call(`${callee}.all`)}) console.log(item);`;
  return (method.result ?? method.views) ? `console.log(await ${call(callee)});` : `await ${call(callee)};`;
}
