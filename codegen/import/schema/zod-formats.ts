// Only Zod knows which pattern each of its formats has, and a copy of them would fall behind its releases.
import * as z from "zod";

const formats: Readonly<Record<string, z.ZodStringFormat>> = {
  "z.email()": z.email(),
  "z.uuid()": z.uuid(),
  "z.uuidv4()": z.uuidv4(),
  "z.uuidv6()": z.uuidv6(),
  "z.uuidv7()": z.uuidv7(),
  "z.guid()": z.guid(),
  "z.cuid2()": z.cuid2(),
  "z.ulid()": z.ulid(),
  "z.nanoid()": z.nanoid(),
  "z.ksuid()": z.ksuid(),
  "z.xid()": z.xid(),
  "z.e164()": z.e164(),
  "z.emoji()": z.emoji(),
  "z.hex()": z.hex(),
  "z.hostname()": z.hostname(),
  "z.ipv4()": z.ipv4(),
  "z.cidrv4()": z.cidrv4(),
  "z.mac()": z.mac(),
  "z.iso.date()": z.iso.date(),
  "z.iso.time()": z.iso.time(),
  "z.iso.duration()": z.iso.duration(),
  "z.iso.datetime()": z.iso.datetime(),
  "z.iso.datetime({ offset: true })": z.iso.datetime({ offset: true }),
  "z.iso.datetime({ local: true })": z.iso.datetime({ local: true }),
};

/** The call that gives a format of Zod's with just this pattern. */
export function zodFormatCode(name: string, { source }: RegExp): string | undefined {
  return Object.entries(formats).find(([, { def }]) => def.format === name && def.pattern?.source === source)?.[0];
}
