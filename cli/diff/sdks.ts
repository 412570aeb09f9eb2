// `goats diff --sdk`
import { bumpOf, type Bump } from "../../codegen/diff/bump.js";
import { mapBoth, type Both, type Change } from "../../codegen/diff/change.js";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { openDocument } from "../../codegen/document/document.js";
import { publicAudience } from "../../codegen/model/audiences.js";
import { resolveSdk, type SdkSettings } from "../../codegen/resolve/sdk.js";
import { diffSdks } from "../../codegen/targets/sdk-diff.js";
import { sdkDocument } from "../../codegen/targets/sdk.js";
import type { Sdk } from "../config/project.js";
import { languages, packageVersion } from "../sdk/render.js";
import type { DesignSide } from "./sides.js";

export interface SdkReport {
  /** Only those that a comparison of the designs does not find. */
  readonly changes: readonly Change[];
  readonly bump: Bump;
}

const packageId = ({ language, name }: Pick<Sdk, "language" | "name">): string => `${language} ${name}`;

function compare(sides: Both<DesignSide>, config: SdkSettings & Pick<Sdk, "language">): SdkReport {
  const { name, language } = config;
  // The old side's own config says what it published, where it has this SDK.
  const earlier = sides.old.sdks.find((sdk) => packageId(sdk) === packageId(config));
  const sdks = mapBoth({ old: earlier ?? config, new: config }, (settings, side) => {
    const { api } = sides[side];
    return resolveSdk(api, { ...settings, version: settings.version ?? packageVersion(api) });
  });
  const documents = mapBoth(sdks, (sdk, side) => openDocument(JSON.stringify(sdkDocument(sdk)), sides[side].name));
  const changes = diffSdks(sdks, languages[language].exportsOf);
  const all = [...changes, ...diffDocuments(documents.old, documents.new)];
  return { changes, bump: bumpOf(name, sdks.old.api.version, all) };
}

/** Compares each SDK of the new side's config. With none, it compares a public one in TypeScript. */
export function compareSdks(sides: Both<DesignSide>): SdkReport[] {
  const { api, sdks } = sides.new;
  const usual = { language: "typescript", name: api.name, audiences: [publicAudience] } as const;
  return (sdks[0] ? sdks : [usual]).map((config) => compare(sides, config));
}
