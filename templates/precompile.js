// Compiles every layout once, at build time, so that `goats gen` loads only Handlebars' small runtime.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import Handlebars from "handlebars";

const folder = new URL("./", import.meta.url);
// Layouts hold code, so nothing is HTML-escaped; values arrive already escaped for their place.
const options = { noEscape: true, strict: true, knownHelpersOnly: true };

const entries = readdirSync(folder, { recursive: true })
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".hbs"))
  .sort()
  .map((path) => {
    const layout = readFileSync(new URL(path, folder), "utf8").replaceAll("\r\n", "\n");
    return `${JSON.stringify(path.slice(0, -".hbs".length))}: ${Handlebars.precompile(layout, options)}`;
  });

writeFileSync(new URL("precompiled.js", folder), `export default {\n${entries.join(",\n")}\n};\n`);
