import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

const Message = z
  .object({ id: z.int().min(1), author: z.string(), text: z.string(), sentAt: z.date() })
  .meta({ id: "Message", description: "Something said in a room" });
const Draft = z.object({ text: z.string().trim().min(1).max(2000) }).meta({ id: "Draft" });

const room = z
  .string()
  .min(1)
  .max(40)
  .describe("The room's name")
  .meta({ examples: ["lobby"] });
const author = z
  .string()
  .trim()
  .min(1)
  .max(40)
  .describe("The name to speak under")
  .meta({ examples: ["guest"] });

const Forgotten = error("forgotten", {
  status: 410,
  description: "The room no longer has the messages that come next",
  meta: { oldest: z.int() },
});

const rooms = service("rooms", {
  description: "Rooms to talk in",
  http: { path: "/rooms/{room}" },
  methods: {
    say: method({
      summary: "Say one thing",
      payload: { room, author, ...Draft.shape },
      result: Message,
      http: { route: "POST /messages", status: 201 },
    }),
    follow: method({
      summary: "Follow a room by server-sent events",
      payload: { room, after: z.int().min(0).optional().describe("Start after this message, and not from now") },
      streamingResult: Message,
      errors: [Forgotten],
      http: { route: "GET /messages", sse: { id: "id", lastEventId: "after" } },
    }),
    join: method({
      summary: "Talk and listen over a WebSocket, until you have no more to say",
      payload: { room, author },
      streamingPayload: Draft,
      streamingResult: Message,
      errors: [Forgotten],
      http: "GET /socket",
    }),
  },
});

export default api("chat", {
  title: "Chat",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  services: [rooms],
});
