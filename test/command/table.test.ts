import { expect, test } from "vitest";
import { Channel } from "../../runtime/command/output/channel.js";
import { printMessages } from "../../runtime/command/output/results.js";

test("a stream's table has headings in words, and keeps its widths from one message to the next", async () => {
  let text = "";
  async function* messages() {
    yield { text: "a long line", sentBy: { firstName: "Ann" } };
    yield { text: "hi", sentBy: { firstName: "Bo" } };
  }
  await printMessages(messages(), "table", new Channel({ write: (chunk) => (text += String(chunk)) }, {}));
  expect(text).toBe("TEXT         SENT-BY.FIRST-NAME\na long line  Ann\nhi           Bo\n");
});
