import { firstRoute, type BodyBinding } from "../../wire/binding.js";
import { own, type Values } from "../../wire/values.js";
import type { Bodies, ClientBinaryBodies } from "../features.js";

const isRaw = (body: BodyBinding | undefined): body is BodyBinding =>
  body !== undefined && body.kind !== "encoded" && body.kind !== "multipart";

/** Hands multipart and raw bodies to `binary`, and all others to `encoded`. */
export function binaryBodies(binary: ClientBinaryBodies, encoded: Bodies): Bodies {
  return {
    convertible({ binding, payload }) {
      const { body } = firstRoute(binding);
      if (!isRaw(body)) return payload;
      return body.field === undefined ? undefined : { ...(payload as Values), [body.field]: undefined };
    },

    write(request, wire, call) {
      encoded.write(request, wire, call);
      const { body } = firstRoute(call.binding);
      if (!body || body.kind === "encoded") return;
      const raw = body.field === undefined ? call.payload : own(call.payload as Values, body.field);
      const value = isRaw(body) ? raw : wire;
      if (value !== undefined) binary.write(request, value, body, call);
    },

    async read(response, designed, shape, call) {
      const { body } = designed;
      return await (body && body.kind !== "encoded"
        ? binary.read(response, body, call)
        : encoded.read(response, designed, shape, call));
    },
  };
}
