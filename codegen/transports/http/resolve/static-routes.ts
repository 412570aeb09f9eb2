import type { StaticRoute } from "../../../model/http.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { either, entries, matching, oneOf, options, text, type Read } from "../../../resolve/options/rules.js";
import { paramPlaces } from "../../../resolve/params.js";
import { claimRoute, joinPath, parametersOf } from "../../../resolve/routes.js";

const target = matching(/^[^\s\p{Cc}]+$/u, "a path or a URL");

export const serviceHttp = options({
  path: text,
  files: entries(matching(/./, "the path of a file or a folder")),
  redirects: entries(either(target, options({ to: target, status: oneOf(301, 302, 303, 307, 308) }, "to"))),
  ...paramPlaces,
});

export function resolveStaticRoutes(
  http: Read<typeof serviceHttp>,
  prefix: string,
  context: Context,
  at: At,
): StaticRoute[] {
  const routes: StaticRoute[] = [];
  const claim = (written: string, place: At): string | undefined => {
    const path = joinPath(prefix, written, place);
    if (path !== undefined) claimRoute("GET", path, context, place);
    return path;
  };
  for (const [written, source] of http.files ?? []) {
    const path = claim(written, at.child("files"));
    if (path !== undefined) routes.push({ kind: "files", path, source });
  }
  for (const [written, given] of http.redirects ?? []) {
    const place = at.child("redirects");
    const path = claim(written, place);
    const { to, status = 301 } = typeof given === "string" ? { to: given } : given;
    if (path === undefined || to === undefined) continue;
    const known = parametersOf(path).map(({ name }) => name);
    for (const { name } of parametersOf(to).filter((each) => !known.includes(each.name))) {
      place.report("invalid-route", { route: to, problem: `uses {${name}}, which is no parameter of ${path}` });
    }
    routes.push({ kind: "redirect", path, to, status });
  }
  return routes;
}
