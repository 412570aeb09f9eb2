import * as z from "zod";
import { allOf, api, apiKey, basic, bearer, error, interceptor, method, oauth2 } from "../../../dsl/index.js";
import { service, views } from "../../../dsl/index.js";
import { withField, withMethod, type Mistake } from "./designs.js";

const named = (id: string) => z.object({ a: z.string() }).meta({ id });
const get = (path: string) => method({ http: `GET ${path}` as "GET /" });
const services = (...list: unknown[]) => api("test", { services: list as never });
const jwt = bearer("jwt", { scopes: { read: "Read" } });
const reader = interceptor("audit", { readPayload: { id: z.string() } });
const org = { org: z.string() };
const paged = (result: unknown) =>
  withMethod({
    payload: { at: z.string().optional() },
    result,
    paginate: { cursor: "at", next: "next", items: "items" },
  });

export const designMistakes: Mistake[] = [
  ["not-an-api", undefined, "is undefined, not an API"],
  ["not-an-api", service("s", { methods: {} }), "is service(…), not an API"],
  ["unknown-option", withMethod({ secuirty: [jwt] }), 'Did you mean "security"?'],
  ["unknown-option", withMethod({ http: { route: "GET /", response: { header: [] } } }), 'Did you mean "headers"?'],
  ["unknown-option", withMethod({}, { openapi: { operationId: "x" } }), 'no option "operationId"'],
  ["unknown-option", withMethod({}, {}, { constructor: 1 }), 'no option "constructor"'],
  ["unknown-option", withMethod({ errors: [error("e", { code: 404 } as never)] }), "The options are status,"],
  ["unknown-option", withMethod({ security: [basic("b", { format: "x" } as never)] }), 'no option "format"'],
  ["unknown-option", withMethod({ interceptors: [interceptor("i", { readPaylod: {} } as never)] }), '"readPayload"?'],
  ["no-transport", withMethod({ http: undefined }), 'a route, such as http: "GET /bottles/{id}"'],
  ["missing-option", withMethod({ security: [apiKey("key", {} as never)] }), 'Add header: "X-API-Key"'],
  ["missing-option", withMethod({ security: [oauth2("o", { flows: { password: {} } } as never)] }), "Add tokenUrl"],
  ["missing-option", withMethod({ result: views({ tiny: {} } as never) }), 'The option "default" is missing'],
  ["invalid-option", withMethod({ timeout: "5s" }), "a whole number of milliseconds"],
  ["invalid-option", withMethod({ security: jwt }), "Write a list of alternatives, such as [jwt]"],
  ["invalid-option", withMethod({ security: [undefined] }), "This cannot be undefined"],
  ["invalid-option", withMethod({ security: null }), "This cannot be null"],
  ["invalid-option", withMethod({ security: "None" }), 'Did you mean "none"?'],
  ["invalid-option", withMethod({ security: [allOf(jwt, "none" as never)] }), "Write a scheme"],
  ["invalid-option", withMethod({ errors: ["not_found"] }), "made by error()"],
  ["invalid-option", withMethod({ http: { route: "GET /", status: 404 } }), "a status from 200 to 399"],
  ["invalid-option", withMethod({ openapi: { "x-f": () => 1 } }), "a JSON value"],
  ["invalid-option", withMethod({}, {}, { http: { errorFormat: "problems" } }), 'Did you mean "problem"?'],
  ["invalid-option", services(service("s", { methods: { m: { http: "GET /" } as never } })), "made by method()"],
  ["conflicting-options", withMethod({ result: z.string(), streamingResult: z.string() }), "streamingResult"],
  ["conflicting-options", withMethod({ errors: [error("e", { meta: {}, body: null })] }), "meta does not go"],
  ["conflicting-options", withMethod({ security: [apiKey("k", { header: "K", query: "k" } as never)] }), "one place"],
  ["conflicting-options", paged(views({ default: {} })), "views()"],
  ["invalid-name", services(service("", { methods: {} })), "at least one letter or digit"],
  ["invalid-name", withMethod({ errors: [error("没有")] }), "printable ASCII"],
  ["invalid-name", withMethod({ result: views({ default: {}, "a b": {} }) }), "a view"],
  ["invalid-name", withField(named("***")), "a type"],
  ["reserved-name", services(service("s", { methods: { then: get("/") } })), "for a promise"],
  ["reserved-name", withField(z.object({ ["__proto__"]: z.string() })), "a field"],
  ["reserved-name", withMethod({ payload: { __proto__: z.string() } }), "a field"],
  ["name-clash", withMethod({ payload: named("A"), result: named("A") }), 'the type "A"'],
  ["name-clash", withMethod({ payload: named("userId"), result: named("user-id") }), '"UserId"'],
  ["name-clash", withField(named("SService")), 'the service "s"'],
  ["name-clash", withField(named("SMPayload")), "the method s.m"],
  ["name-clash", withField(named("Authenticators")), "goats itself"],
  ["name-clash", withMethod({ result: named("GoneError"), errors: [error("gone")] }), 'the error "gone"'],
  [
    "name-clash",
    withField({ a: named("AInput"), b: z.object({ n: z.int().default(1) }).meta({ id: "A" }) }),
    "written form",
  ],
  [
    "name-clash",
    services(service("Files", { methods: { a: get("/a") } }), service("files", { methods: { a: get("/b") } })),
    "folder",
  ],
  ["name-clash", services(service("s", { methods: { getId: get("/a"), getID: get("/b") } })), '"get-id"'],
  [
    "name-clash",
    services(service("a", { methods: { bC: get("/a") } }), service("aB", { methods: { c: get("/b") } })),
    "a.bC",
  ],
  ["name-clash", withMethod({ errors: [error("e", { status: 404 })] }, { errors: [error("e")] }), "className"],
  [
    "name-clash",
    withMethod({ errors: [error("e", { className: "F" })] }, { errors: [error("e")] }),
    "Both apply to s.m",
  ],
  ["name-clash", withMethod({ security: [jwt, bearer("jwt")] }), 'the scheme "jwt"'],
  ["name-clash", withMethod({ interceptors: [interceptor("log"), interceptor("log")] }), 'the interceptor "log"'],
  ["unknown-field", paged({ next: z.string(), item: z.array(z.int()) }), 'Did you mean "item"?'],
  ["unknown-field", withMethod({ errors: [error("e", { headers: ["wait"] })] }), "the error's meta"],
  ["wrong-type", paged({ next: z.int(), items: z.array(z.int()) }), 'the type of "at"'],
  ["wrong-type", paged({ next: z.string().nullish(), items: z.int() }), "an array"],
  ["wrong-type", withMethod({ errors: [error("e", { meta: z.string() })] }), "an object"],
  ["invalid-server", withMethod({}, {}, { servers: ["localhost:8080"] }), "neither an http or https URL"],
  ["invalid-server", withMethod({}, {}, { servers: ["https://{region}.test"] }), "uses {region}"],
  ["empty-security", withMethod({ security: [] }), 'security: "none"'],
  ["unknown-scope", withMethod({ security: [jwt.scopes("raed" as never)] }), 'Did you mean "read"?'],
  ["credential-clash", withMethod({ security: [allOf(jwt, basic("login"))] }), "the header authorization"],
  ["interceptor-mismatch", withMethod({ interceptors: [reader] }), "payload.id, which this method lacks"],
  ["interceptor-mismatch", withMethod({ payload: { id: z.int() }, clientInterceptors: [reader] }), "another type"],
  [
    "interceptor-mismatch",
    withMethod({ payload: { id: z.string().optional() } }, { interceptors: [reader] }),
    "optional",
  ],
  [
    "auth-error-body",
    withMethod({ security: [jwt], errors: [error("unauthorized", { status: 401, body: { code: z.int() } })] }),
    "cannot fill this body",
  ],
  ["unguarded-audience", withMethod({ audience: "admin" }), "anyone can call it"],
  ["invalid-option", withMethod({ audience: "../Admin" }), "lower-case letters"],
  ["params-need-object", withMethod({ payload: z.array(z.int()) }, { params: org }), 'body: "input"'],
  ["wrong-type", withMethod({}, { params: z.string() }), "an object of fields"],
  ["name-clash", withMethod({ payload: { org: z.string().min(1) } }, { params: org }), "the very same schema"],
  ["name-clash", withMethod({}, { params: org }, { params: org }), "remove it here"],
  [
    "name-clash",
    services(service("a", { params: org, methods: {} }), service("b", { params: { org: z.int() }, methods: {} })),
    "one value for each param",
  ],
  ["name-clash", withMethod({}, { params: { url: z.string() } }), "TEST_URL"],
  ["name-clash", withMethod({ security: [jwt] }, { params: { jwt: z.string() } }), "TEST_JWT"],
  ["unknown-field", withMethod({}, {}, { params: org, http: { headers: ["orgg"] } }), 'Did you mean "org"?'],
  ["placed-twice", withMethod({}, { params: org, http: { path: "/{org}", headers: ["org"] } }), "org"],
  ["wrong-type", withMethod({}, {}, { types: [z.object({})] }), "a named type"],
  ["needless-skip", withMethod({ skipInterceptors: [reader] }), '"audit" is skipped'],
];
