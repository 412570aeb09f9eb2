// Lays out one package's messages. It walks the design and the lock side by side from each request and response, so a
// place keeps its message whatever the design now calls the type there.
import {
  typeText,
  type ProtoDefinition,
  type ProtoEnum,
  type ProtoField,
  type ProtoMessage,
} from "../../../model/protobuf.js";
import type { Docs, NamedTypes } from "../../../model/types.js";
import { deref } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { compact, isSameData } from "../../../resolve/plain-data.js";
import { designName, itemType, liveFields, type Locked, type LockedField, type LockedPackage } from "./lock.js";
import { enumPrefix, Names, snakeCase } from "./names.js";
import { assignNumbers, type Numbering } from "./numbers.js";
import { enumValues, holderOf, open, wanted, type Holder, type Wanted } from "./sites.js";
import { objectSlots, tupleSlots, unionSlots, valueKey, wholeSlot, type Slot } from "./slots.js";

/** A message with its name chosen. */
export interface Draft extends Pick<ProtoMessage, "name" | "form" | "docs" | "isShared" | "tag"> {
  readonly source: string;
  readonly stream?: true;
  readonly slots: readonly Slot[];
  /** The lock's entry whose numbers it continues. */
  readonly old: Locked | undefined;
}

/** A field that waits for the name of its message or enum. */
interface Use {
  readonly wanted: Wanted;
  /** The name that the lock has there. */
  readonly was: string | undefined;
  /** Whether callers have code for the message that holds the field. */
  readonly isPublished: boolean;
  readonly next: number;
  readonly target: { name: string };
}

const oneofNames: Partial<Record<ProtoMessage["form"], string>> = { union: "value", views: "view", frame: "body" };

export const formWords: Record<Locked["form"], string> = {
  object: "an object",
  tuple: "a tuple",
  union: "a union",
  wrapper: "a wrapper message",
  views: "views",
  frame: "a payload and a stream",
  enum: "an enum",
};

const identityOf = ({ form, source }: Pick<Locked, "form" | "source">): string => `${form} ${source}`;

export class Layout {
  readonly definitions = new Map<string, ProtoDefinition>();
  readonly old: LockedPackage;
  readonly names: Names;
  readonly #types: NamedTypes;
  /** What each name stands for now. */
  readonly #owners = new Map<
    string,
    { readonly identity: string; readonly at?: At; readonly old?: Locked | undefined }
  >();
  /** The first name of each identity, now and in the lock. */
  readonly #named = new Map<string, string>();
  readonly #lockedNames = new Map<string, string>();
  /** A name goes first to the type that had it, then to one that took that type's place. New places come last. */
  readonly #waiting: readonly [Use[], Use[], Use[]] = [[], [], []];
  /** Made last, when the types of all fields have names. */
  readonly #entries = new Map<string, () => Locked>();
  readonly #enums: (() => void)[] = [];
  readonly #valueNames = new Names();

  /** `reserved` has the names of the package's services, requests and responses. */
  constructor(old: LockedPackage, reserved: readonly string[], types: NamedTypes) {
    this.old = old;
    this.names = new Names([...reserved, ...old.keys()]);
    this.#types = types;
    for (const name of reserved) this.#owners.set(name, { identity: "a service or a method" });
    for (const [name, locked] of [...old].reverse()) this.#lockedNames.set(identityOf(locked), name);
  }

  /** Takes a name for a message that no field refers to. False where something else has it. */
  reserve(name: string, source: string): boolean {
    if (this.#owners.has(name) || (this.old.get(name)?.source ?? source) !== source) return false;
    this.#owners.set(name, { identity: source });
    this.names.take(name);
    return true;
  }

  addMessage({ slots, source, stream, old, ...draft }: Draft): void {
    const { name: message, form } = draft;
    const candidates = slots.map((slot) => ({
      pinned: slot.role.kind === "whole" ? undefined : open(slot.site, this.#types).pin.field,
      fits: (field: LockedField) => this.#fits(this.#holder(slot, field), field),
      at: slot.site.at,
      ...slot,
    }));
    const { numbered, removed, next } = assignNumbers(candidates, old, message);
    const names = new Names();
    // Older fields choose first, so that a new one renames none.
    const byAge = numbered.toSorted((left, right) => left.number - right.number);
    const fieldNames = new Map(byAge.map(({ candidate }) => [candidate, names.take(candidate.name, "_")]));
    const fields = numbered.map(({ candidate: slot, number, old: before }): ProtoField => {
      const holder = this.#holder(slot, before);
      const { type, choices: _choices, ...rest } = holder;
      const isKept = before !== undefined && this.#fits(holder, before);
      if (before && !isKept) this.#reportChange(message, slot, holder, before, next);
      const was = isKept ? itemType(before) : undefined;
      const { useDocs, namedDocs } = open(slot.site, this.#types);
      const isOwn = type.kind === "wanted" && rest.label !== "repeated" && !rest.key;
      return {
        name: fieldNames.get(slot) ?? slot.name,
        number,
        source: slot.key,
        role: slot.role,
        type:
          type.kind === "wanted"
            ? this.#request({ wanted: type, was, isPublished: this.old.has(message), next })
            : type,
        docs: slot.docs ?? (isOwn ? useDocs : { ...namedDocs, ...useDocs }),
        ...rest,
      };
    });
    const usual = fields.length > 0 ? oneofNames[form] : undefined;
    const oneof = usual && names.take(draft.tag ? snakeCase(draft.tag, "kind") : usual, "_");
    this.definitions.set(message, {
      kind: "message",
      ...draft,
      fields,
      ...compact({ oneof }),
      reserved: reservedOf(removed),
    });
    this.#entries.set(message, () => ({
      source,
      ...compact({ stream, form: form === "empty" ? (old?.form ?? "object") : form }),
      fields: [
        ...fields.map((field) => ({
          number: field.number,
          name: field.source,
          type: typeText(field, field.type.name),
        })),
        ...removed,
      ],
    }));
  }

  /** Lays out all that the messages so far lead to, and gives the package's part of the lock. */
  finish(): LockedPackage {
    for (let uses = this.#nextUses(); uses; uses = this.#nextUses()) {
      for (const use of uses.splice(0)) use.target.name = this.#place(use);
    }
    for (const add of this.#enums) add();
    return new Map([...this.old, ...Array.from(this.#entries, ([name, entry]) => [name, entry()] as const)]);
  }

  #nextUses(): Use[] | undefined {
    return this.#waiting.find((uses) => uses.length > 0);
  }

  #holder({ site, presence, isWrapped }: Slot, old: LockedField | undefined): Holder {
    const opened = isWrapped ? open(site, this.#types) : undefined;
    if (opened && opened.type.kind !== "object") return { type: wanted("wrapper", opened) };
    const before = old && { isCollection: old.type !== itemType(old), definition: this.old.get(itemType(old)) };
    return holderOf(site, presence, before, this.#types);
  }

  /** Whether the field would be written as the locked one was. A message's own fields are compared in their turn. */
  #fits(holder: Holder, old: LockedField): boolean {
    const { type } = holder;
    if (type.kind !== "wanted") return typeText(holder, type.name) === old.type;
    const was = itemType(old);
    // A message whose entry was deleted starts anew.
    const form = this.old.get(was)?.form ?? (/^[A-Z]/.test(was) && type.form);
    return form === type.form && typeText(holder, was) === old.type;
  }

  #reportChange(message: string, { key, site, role }: Slot, holder: Holder, old: LockedField, next: number): void {
    const { type, choices = [] } = holder;
    const was = itemType(old);
    const form = this.old.get(was)?.form;
    const from = `${old.type ?? ""}${form ? ` (${formWords[form]})` : ""}`;
    const to = typeText(holder, type.kind === "wanted" ? formWords[type.form] : type.name);
    const keep = typeText(holder, was) === old.type ? choices.find((choice) => choice === was) : undefined;
    site.at.report("proto-type-changed", {
      message,
      field: role.kind === "whole" ? undefined : key,
      from,
      to,
      keep,
      next,
    });
  }

  #request(use: Omit<Use, "target">): ProtoField["type"] {
    const target = { kind: use.wanted.form === "enum" ? ("enum" as const) : ("message" as const), name: "" };
    const old = use.was === undefined ? undefined : this.old.get(use.was);
    this.#waiting[!old ? 2 : old.source === use.wanted.source ? 0 : 1].push({ target, ...use });
    return target;
  }

  /** The name of a field's message or enum, which is laid out if it is new. */
  #place({ wanted: want, was, isPublished, next }: Use): string {
    const { pinnedName, stem, source, site } = want;
    const identity = identityOf(want);
    const inherited = was === undefined ? undefined : this.old.get(was);
    const isFree = (name: string | undefined): name is string =>
      name !== undefined && (this.#owners.get(name)?.identity ?? identity) === identity;
    const twin = this.#named.get(identity);
    const usual = (inherited ? [was] : [twin, this.#lockedNames.get(identity), was]).find(isFree);
    const name = pinnedName ?? usual ?? this.names.take(stem);
    const owner = this.#owners.get(name);
    const own = this.old.get(name);
    if (!isFree(name) || (own && own.form !== want.form)) {
      const clash = {
        kind: "protobuf name",
        name,
        what: source,
        other: own?.source ?? owner?.identity ?? "",
        remedy: "Pin another name.",
      };
      site.at.report("name-clash", clash, owner?.at);
      return name;
    }
    if (was !== undefined && inherited) {
      const report = (first: string): void =>
        site.at.report("proto-numberings-meet", { type: source, first, second: was, next });
      const other = this.#owners.get(was);
      if (name !== was && !pinnedName && isPublished) {
        site.at.report(
          "proto-message-split",
          { message: was, other: other?.at?.path ?? "another place", name },
          other?.at,
        );
      } else if (name !== was && !this.#areSame(owner ? owner.old : (own ?? inherited), inherited)) report(name);
      else if (twin && !owner && inherited.source !== source && disagree(this.#owners.get(twin)?.old, inherited))
        report(twin);
    }
    if (owner) return name;
    const old = own ?? inherited;
    this.#owners.set(name, { identity, at: site.at, old });
    if (pinnedName) this.names.take(name);
    else if (!twin) this.#named.set(identity, name);
    this.#define(name, want, old);
    return name;
  }

  /** Whether two entries are alike at every depth, but for their names. */
  #areSame(first: Locked | undefined, second: Locked): boolean {
    const signature = (root: Locked | undefined): unknown[] => {
      const order = [root];
      // An array's iterator also visits what is added meanwhile.
      return Array.from(order.values(), (locked) =>
        liveFields(locked).map((field) => {
          const inner = this.old.get(itemType(field));
          if (inner && !order.includes(inner)) order.push(inner);
          return [
            field.number,
            field.name,
            inner ? [field.type?.replace(itemType(field), ""), order.indexOf(inner)] : field.type,
          ];
        }),
      );
    };
    return first === second || isSameData(signature(first), signature(second));
  }

  #define(name: string, { form, source, docs, site: given }: Wanted, old: Locked | undefined): void {
    // What is inside takes its name from the message's.
    const site = { ...given, stem: form === "wrapper" ? given.stem : name };
    const { type } = site;
    const common = { name, docs, isShared: site.isNamed === true };
    const add = (own: ProtoMessage["form"], slots: Draft["slots"], tag?: string): void =>
      this.addMessage({ ...common, source, old, form: own, slots, ...compact({ tag }) });
    if (form === "wrapper") {
      const { kind } = deref(type, this.#types);
      add(form, [{ ...wholeSlot(site, kind === "array" || kind === "record" ? "values" : "value"), docs: {} }]);
    } else if (type.kind === "object") add("object", objectSlots(site, type));
    else if (type.kind === "tuple") add("tuple", tupleSlots(site, type));
    else if (type.kind === "union") {
      const keys = liveFields(old).map((field) => field.name);
      const slots = unionSlots(site, type, keys, this.#types);
      const isKept = ({ key, formerKey = key, site: member }: Slot): boolean =>
        keys.includes(formerKey) || open(member, this.#types).pin.field !== undefined;
      if (keys.length > 0 && !slots.some(isKept)) {
        site.at.report("proto-message-changed", { message: name, from: "its members", to: "none but new ones" });
      }
      add("union", slots, type.tag?.field);
    } else if (type.kind === "enum") {
      const candidates = enumValues(type).map((value) => ({
        key: valueKey(value),
        value,
        fits: () => true,
        at: site.at,
      }));
      this.#addEnum(common, source, assignNumbers(candidates, old, name));
    }
  }

  #addEnum(
    common: { name: string; docs: Docs; isShared: boolean },
    source: string,
    { numbered, removed }: Numbering<{ key: string; value: ProtoEnum["values"][number]["value"] }>,
  ): void {
    const prefix = enumPrefix(common.name);
    const zero = `${prefix}_UNSPECIFIED`;
    this.#valueNames.take(zero);
    // Values share the package's scope, so they wait until every enum has its zero.
    this.#enums.push(() => {
      const values = numbered
        .toSorted((left, right) => left.number - right.number)
        .map(({ candidate: { value }, number }) => {
          const word = snakeCase(String(value), "value").replace(/^value_(?=\d)/, "");
          return { name: this.#valueNames.take(`${prefix}_${word.toUpperCase()}`, "_"), number, value };
        });
      const reserved = reservedOf(removed);
      const formerValues = reserved.flatMap(({ number, name }) => {
        const value = designName(name);
        return value === undefined ? [] : { number, value };
      });
      this.definitions.set(common.name, { kind: "enum", ...common, zero, values, formerValues, reserved });
    });
    const fields = [...numbered.map(({ candidate, number }) => ({ number, name: candidate.key })), ...removed];
    this.#entries.set(common.name, () => ({ source, form: "enum", fields }));
  }
}

function reservedOf(removed: readonly LockedField[]): ProtoDefinition["reserved"] {
  return removed.map(({ number, name }) => ({ number, name })).sort((left, right) => left.number - right.number);
}

/** Whether a name has two numbers in the two, or a number two names. */
function disagree(first: Locked | undefined, second: Locked): boolean {
  return liveFields(first).some((one) =>
    liveFields(second).some((other) => (one.name === other.name) !== (one.number === other.number)),
  );
}
