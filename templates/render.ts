/// <reference types="handlebars" />
import { createRequire } from "node:module";
import layouts from "./precompiled.js";

const runtime = createRequire(import.meta.url)("handlebars/runtime") as typeof Handlebars;
const templates = new Map<string, HandlebarsTemplateDelegate>();

/** Fills `templates/<name>.hbs`. Values are inserted as they are: escape them for their place first. */
export function render(name: string, values: object): string {
  let template = templates.get(name);
  if (!template) {
    const layout = layouts[name];
    if (!layout) throw new Error(`There is no template named ${name}`);
    template = runtime.template(layout);
    templates.set(name, template);
  }
  return template(values);
}
