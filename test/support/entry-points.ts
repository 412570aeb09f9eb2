import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./build.js";

const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Every module that the package exports, by the name that imports it, with its built files. */
export const entryPoints = Object.entries<{ types: string; default: string } | string>(exports).flatMap(
  ([subpath, target]) => {
    if (typeof target === "string") return [];
    // The source says what a pattern stands for, since a build leaves the files of deleted modules behind.
    const sources = subpath.includes("*")
      ? readdirSync(join(root, dirname(target.default).replace("dist/", "")))
      : [""];
    return sources.sort().map((source) => {
      const fill = (pattern: string) => pattern.replace("*", source.replace(/\.ts$/, ""));
      return {
        name: `goats${fill(subpath).slice(1)}`,
        types: join(root, fill(target.types)),
        code: join(root, fill(target.default)),
      };
    });
  },
);
