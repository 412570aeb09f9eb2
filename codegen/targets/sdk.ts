// What the SDKs of every language share.
import type { GeneratedFile } from "../emit/module.js";
import { publicAudience } from "../model/audiences.js";
import type { Sdk } from "../model/sdk.js";
import { documentOf } from "../transports/http/openapi/document.js";

/** The contents of an SDK's folder. */
export interface SdkFiles {
  readonly files: readonly GeneratedFile[];
  /** The user's own files, such as the one for hand-written code. Each is written only where it is absent. */
  readonly starters: readonly GeneratedFile[];
}

export function jsonFile(path: string, value: unknown): GeneratedFile {
  return { path, contents: `${JSON.stringify(value, null, 2)}\n` };
}

/** The OpenAPI document of the SDK's own methods. */
export function sdkDocument({ api, audiences }: Sdk): object {
  return documentOf(api, audiences.join() === publicAudience ? undefined : audiences);
}

/** The design's licence as an SPDX expression, where it gives one or its name reads as one. */
export function spdxLicense({ api: { license } }: Sdk): string | undefined {
  const isSpdx = /^\(?[\w.+-]+( (AND|OR|WITH) [\w.+-]+)*\)?$/.test(license?.name ?? "");
  return license?.identifier ?? (isSpdx ? license?.name : undefined);
}
