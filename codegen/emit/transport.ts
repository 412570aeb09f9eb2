import type { Api, Method } from "../model/api.js";
import type { Members } from "../print/literals.js";
import type { SourceFile } from "../print/source-file.js";
import type { EmitOptions, GeneratedFile } from "./module.js";

/** What a transport adds to the generated code. For a design or a method that does not use it, it adds nothing. */
export interface Transport {
  /** Its mapping in a method's descriptor, under its own key. Clients bundle it, so it holds only data. */
  mapping(method: Method, api: Api, file: SourceFile): Members;
  /** What only the server needs for a method, in the service's `server.ts`. */
  served?(method: Method, file: SourceFile): Members;
  /** Its entry in the `transports` of `createServer`. HTTP has none, since the server is built on it. */
  plugin?(api: Api, file: SourceFile): string | undefined;
  /** Its own files, such as a client or a document. */
  files?(api: Api, options: EmitOptions): GeneratedFile[];
}
