import { expect, test } from "vitest";
import * as quick from "../../../runtime/wire/quick-bytes.js";
import { readBytes } from "../../../runtime/wire/scalars.js";

test("a server writes and reads bytes of each short length as base64", () => {
  for (let seed = 0; seed < 256 * 14; seed++) {
    const bytes = Uint8Array.from({ length: seed % 14 }, (_, at) => Math.floor(seed / 14) + at * 89);
    const text = Buffer.from(bytes).toString("base64");
    expect([quick.writeBytes(bytes), quick.readBytes(text)]).toEqual([text, bytes]);
  }
});

test("a server takes the same texts for bytes as a client", () => {
  const longer = (texts: string[]): string[] => texts.flatMap((text) => [..."B/=-é"].map((last) => text + last));
  const texts = longer(longer(longer(longer([""]))));
  for (const text of [...texts, ...texts.map((each) => `${each}AAAA`), "", "A", "AA=", "AAA"])
    expect(quick.readBytes(text), text).toEqual(readBytes(text));
});
