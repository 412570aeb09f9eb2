import { render } from "../../templates/render.js";
import { SourceFile } from "../print/source-file.js";
import { generatedPath, type Layout } from "./starters.js";
import { notImplemented } from "./stubs.js";

/** The file of `startWebhooks`, which creates the sender. */
export function webhooksFile(path: string, layout: Layout): string {
  const file = new SourceFile(path, layout.importExtension, ["startWebhooks", "log"]);
  const from = generatedPath("webhooks.ts", layout);
  file.type({ from: "goats", name: "LogAdapter" });
  file.value({ from: "goats/webhooks", name: "memoryQueue" });
  file.value({ from, name: "createWebhooks" });
  file.type({ from, name: "Webhooks" });
  // Giving undefined would cancel each delivery without a word.
  const stub = notImplemented("webhooks.endpoint", { imports: file });
  return render("scaffold/webhooks", { stub, imports: file.imports() });
}
