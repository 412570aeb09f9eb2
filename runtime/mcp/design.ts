// What `gen/mcp.ts` says of the API and its tools.
import type { Implementation, Tool as Definition } from "@modelcontextprotocol/server";

/** For a file that does not know its own type: the result's field that has it, or else the designed one. */
export interface FileDesign {
  readonly mediaTypeField?: string;
  readonly mediaType?: string;
}

export interface Tool {
  readonly service: string;
  readonly method: string;
  /** The payload is the argument `input`. */
  readonly wrapsInput?: boolean;
  /** The result is sent as `{ result }`. */
  readonly wrapsResult?: boolean;
  /** Set where the result may hold files. */
  readonly files?: FileDesign;
  /** What `tools/list` shows. */
  readonly definition: Definition;
}

export interface McpDesign {
  readonly path: string;
  readonly info: Implementation;
  readonly instructions?: string;
  /** The API's own host names. */
  readonly hosts: readonly string[];
  /** RFC 9728's document, and where it is served. */
  readonly oauth?: { readonly path: string; readonly metadata: { readonly resource: string } };
  readonly tools: readonly Tool[];
}
