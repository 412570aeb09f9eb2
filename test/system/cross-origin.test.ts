// The cross-origin rule, with the headers and cookies that a real browser sends.
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import { vaultServer } from "../runtime/endpoint/security/vault.js";
import { openTab, servePage } from "./support/browser.js";

const [trusted, foreign] = await Promise.all([servePage(""), servePage("")]);
const { server, ran } = vaultServer({ trustedOrigins: [trusted.url] });
const running = await serve(server, { port: 0 });
afterAll(() => Promise.all([running.close(), trusted.close(), foreign.close()]));

test.each([
  ["the API's own", `${running.url}/open`, 200],
  ["a trusted", trusted.url, 200],
  ["any other", foreign.url, 403],
])("a form on %s origin posts with the cookie", async (_, url, status) => {
  const { page } = await openTab();
  // Ports share their cookies, so not even SameSite holds this one back.
  await page.context().addCookies([{ name: "session", value: "s", url: running.url, sameSite: "Strict" }]);
  await page.goto(url);
  const action = `${running.url}/cookie`;
  const answer = page.waitForResponse(action);
  ran.length = 0;
  await page.evaluate(
    `document.body.innerHTML = '<form method="post" action="${action}"></form>'; document.forms[0].submit()`,
  );
  expect((await answer).status()).toBe(status);
  expect(ran).toEqual(status === 200 ? ["cookie"] : []);
});
