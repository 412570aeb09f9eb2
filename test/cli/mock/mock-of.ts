import { noopLogger } from "goats/log";
import { createMock } from "../../../cli/mock/server.js";
import { modelOf } from "../../codegen/transports/http/openapi/document-of.js";

export async function mockOf(design: unknown, options = {}) {
  const mock = await createMock(modelOf(design), design, { log: noopLogger, ...options });
  const call = (path: string, headers = {}, init = {}) =>
    mock.server.fetch(
      new Request(`http://localhost${path}`, { headers: { authorization: "Bearer anything", ...headers }, ...init }),
    );
  return { ...mock, call };
}
