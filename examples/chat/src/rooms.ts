import type { RoomsService } from "../gen/index.js";
import { Room } from "./room.js";

/** Rooms in memory, each with its latest `capacity` messages. */
export function createRoomsService(capacity = 1000): RoomsService {
  const rooms = new Map<string, Room>();
  const open = (name: string): Room => {
    const room = rooms.get(name) ?? new Room(capacity);
    rooms.set(name, room);
    return room;
  };

  return {
    say: ({ room, author, text }) => open(room).add(author, text),

    follow({ room: name, after }, ctx) {
      const room = open(name);
      return room.after(after ?? room.lastId, ctx.signal);
    },

    async *join({ room: name, author }, drafts) {
      const room = open(name);
      const silent = new AbortController();
      const heard = room.after(room.lastId, silent.signal);
      const speak = async (): Promise<void> => {
        for await (const { text } of drafts) room.add(author, text);
      };
      // The drafts fail only when the socket is over, and goats has then told the caller why.
      const stop = (): void => silent.abort();
      speak().then(stop, stop);
      yield* heard;
    },
  };
}
