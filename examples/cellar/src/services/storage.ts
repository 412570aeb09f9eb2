import { NotFoundError, type StorageService } from "../../gen/index.js";
import type { Rack } from "../rack.js";

export function createStorageService(rack: Rack): StorageService {
  return {
    list({ limit, cursor }) {
      const rest = rack.slots().filter(({ position }) => position > Number(cursor ?? 0));
      const page = rest.slice(0, limit);
      // Whole bottles go in, and only the fields of TinyBottle come out.
      const items = page.map(({ bottle }) => bottle);
      return rest.length > limit ? { items, next: String(page.at(-1)?.position) } : { items };
    },

    show({ id, view }) {
      const bottle = rack.find(id);
      if (!bottle) throw new NotFoundError("no such bottle", { meta: { id } });
      return { view, value: bottle };
    },

    add({ bottle: details, requestKey }, ctx) {
      const { userId } = ctx.auth.jwt;
      const bottle = rack.add(details, requestKey && JSON.stringify([userId, requestKey]));
      ctx.log.info("added a bottle", { id: bottle.id, userId });
      return { bottle, location: `/bottles/${bottle.id}` };
    },

    remove({ id }) {
      if (!rack.remove(id)) throw new NotFoundError("no such bottle", { meta: { id } });
    },

    watch: (ctx) => rack.additions(ctx.signal),

    count: () => rack.slots().length,
  };
}
