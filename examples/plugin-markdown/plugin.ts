// Adds a Markdown reference of the API to the generated files:
//   goats gen --plugin examples/plugin-markdown/plugin.ts
import type { Plugin } from "goats/codegen";
import { reference } from "./reference.js";

export default {
  name: "markdown",
  generate: ({ openapi, files }) => [...files, { path: "reference.md", contents: reference(openapi) }],
} satisfies Plugin;
