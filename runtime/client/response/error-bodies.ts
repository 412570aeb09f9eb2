import { attributePrefix, type ServiceError } from "../../errors/service-error.js";
import { unescaped } from "../../wire/text.js";
import type { Answer, ClientCall, ErrorFacts } from "../features.js";
import { fromWire, isNamed } from "./read-error.js";

/** The designed error with a `body` that an answer names, or else the only one on its status. */
export function errorBodies(
  call: ClientCall,
  answer: Answer,
  text: string,
  facts: ErrorFacts,
): ServiceError | undefined {
  const { responseFields = fromWire } = call.features;
  const attribute = (key: string): string | undefined =>
    unescaped(answer.headers.get(attributePrefix + key) ?? "") || undefined;
  const { name, message = attribute("message"), id = attribute("id"), headers } = facts;
  const [Designed, other] = (call.binding.errors ?? []).filter(
    ({ design }) => design.body !== undefined && (name ? isNamed(design, name) : design.status === answer.status),
  );
  if (!Designed || other) return undefined;
  const { design } = Designed;
  if (!design.body && !name && text) return undefined;
  const body = design.body ? [responseFields(call, JSON.parse(text || "{}"), design.body, answer, design)] : [];
  return new Designed(...([...body, message, { id, headers }] as never[]));
}
