import { expect, test } from "vitest";
import { slugOf as commandName } from "../../codegen/resolve/names.js";
import { kebabCase as flagName } from "../../runtime/spelling.js";

test.each([
  ["showAll", "show-all"],
  ["user_id", "user-id"],
  ["APIKey", "api-key"],
  ["convertXMLToJSON", "convert-xml-to-json"],
  ["findByIDOrName", "find-by-id-or-name"],
  ["listURLsByHost", "list-urls-by-host"],
  ["userIDs", "user-ids"],
  ["APIUsage", "api-usage"],
  ["publicIPv4", "public-ipv4"],
  ["s3Bucket", "s3-bucket"],
])("a command and a flag named %s are both %s", (name, spelled) => {
  expect([commandName(name), flagName(name)]).toEqual([spelled, spelled]);
});
