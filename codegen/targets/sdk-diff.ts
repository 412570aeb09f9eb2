// What breaks code that was written against an SDK, though its requests would still work.
import { mapBoth, type Both, type Change } from "../diff/change.js";
import type { Api, HttpMethod } from "../model/api.js";
import type { Sdk } from "../model/sdk.js";
import { fieldsOf } from "../model/walk.js";

interface Member {
  /** `storage.show` */
  readonly name: string;
  readonly route: string;
  readonly method: HttpMethod;
}

function membersOf({ api }: Sdk): Member[] {
  return api.services.flatMap((service) =>
    service.methods.map((method) => {
      const [route = ""] = method.http.routes.map(({ verb, path }) => `${verb} ${path}`);
      return { name: `${service.name}.${method.name}`, route, method };
    }),
  );
}

const onTheWire = ({ route }: Member): string => route.replace(/\{[^{}]*\}/g, "{}");
const lost = (names: Both<readonly string[]>): string[] => names.old.filter((name) => !names.new.includes(name));

/** `exportsOf` gives the names that the SDK's language exports, each with what it is: `type`, `error class`. */
export function diffSdks(sdks: Both<Sdk>, exportsOf: (api: Api) => ReadonlyMap<string, string>): Change[] {
  const changes: Change[] = [];
  const report = (operation: string | null, code: string, message: string): void => {
    changes.push({ level: "breaking", code, operation, subject: sdks.new.name, message, oldPlace: "", newPlace: "" });
  };

  const exported = mapBoth(sdks, ({ api }) => exportsOf(api));
  for (const what of new Set(exported.old.values())) {
    const gone = [...exported.old].filter(([name, kind]) => kind === what && !exported.new.has(name));
    const noun = gone.length > 1 ? `${what}${what.endsWith("s") ? "es" : "s"}` : what;
    if (gone[0])
      report(null, "sdk-export-removed", `no longer exports the ${noun} ${gone.map(([name]) => name).join(", ")}`);
  }
  for (const name of lost(mapBoth(sdks, ({ api }) => api.schemes.map((scheme) => scheme.name))))
    report(null, "sdk-credential-removed", `no longer takes the credential ${name}`);
  const interceptors = mapBoth(sdks, ({ api }) => api.interceptors.map(({ name }) => name));
  for (const name of lost({ old: interceptors.new, new: interceptors.old }))
    report(null, "sdk-interceptor-added", `now needs the client interceptor ${name}`);

  const members = membersOf(sdks.new);
  for (const old of membersOf(sdks.old)) {
    const now =
      members.find(({ name }) => name === old.name) ?? members.find((each) => onTheWire(each) === onTheWire(old));
    if (!now) {
      report(old.route, "sdk-method-removed", `no longer has ${old.name}`);
      continue;
    }
    if (now.name !== old.name) report(old.route, "sdk-method-renamed", `${old.name} is now ${now.name}`);
    if (old.method.paginate && !now.method.paginate)
      report(old.route, "sdk-paging-removed", `${old.name} no longer has pages`);
    for (const slot of ["payload", "result"] as const) {
      const fields = mapBoth(
        { old, new: now },
        ({ method }, side) => fieldsOf(method[slot], sdks[side].api.types) ?? [],
      );
      for (const name of lost(mapBoth(fields, (each) => each.map((field) => field.name))))
        report(old.route, "sdk-field-removed", `the ${slot} of ${old.name} no longer has the field ${name}`);
    }
  }
  return changes;
}
