// Closures, which the server takes from this module at run time.
import { api, method, service } from "goats/dsl";
import * as z from "zod";

const Stay = z
  .object({ from: z.date(), to: z.date() })
  .refine(({ from, to }) => from < to, { path: ["to"], message: "Leave after you arrive" })
  .meta({ id: "Stay" });

const Booking = z
  .object({
    code: z
      .string()
      .trim()
      .refine((code) => code.length % 2 === 0, "Codes come in pairs")
      .toUpperCase(),
    stays: z.array(Stay).default([]),
    guests: z
      .array(z.string())
      .superRefine((guests, ctx) => {
        for (const [index, guest] of guests.entries()) {
          if (guests.indexOf(guest) < index) ctx.addIssue({ code: "custom", path: [index], message: "Listed twice" });
        }
      })
      .optional(),
    extras: z
      .string()
      .refine((text) => JSON.parse(text) !== null)
      .optional(),
    beds: z
      .union([
        z.record(z.string(), z.int()).refine((beds) => !Reflect.deleteProperty(beds, "single")),
        z.record(z.string(), z.number()),
      ])
      .optional(),
  })
  .meta({ id: "Booking" });

const book = method({ payload: Booking, result: Booking, http: { route: "POST /bookings", query: ["code"] } });

export default api("hotel", { services: [service("desk", { methods: { book } })] });
