// The Python SDK of each frozen copy calls today's server. When this fails, mend the server and not the copy.
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { copies } from "../frozen/copies.js";
import { openHarbor, regenerate, secret } from "../frozen/harbor.js";
import { root } from "../support/build.js";
import { run } from "./support/package.js";

const calls = `import sys
from datetime import datetime, timezone
from acme_harbor import Client, LostError, RefusedError

epoch = datetime.fromtimestamp(0, timezone.utc)

def raised(kind, call):
    try:
        call()
    except kind as error:
        return error
    raise AssertionError(f"no {kind}")

with Client(base_url=sys.argv[1], token="shipper", params={"port": "oslo"}) as client:
    cargo, papers, scans = client.cargo, client.papers, client.scans
    quote = cargo.quote(words="a b", flag="UP", days=3, from_=epoch, is_urgent=True, tier=9)
    assert quote.seen == '["oslo",["a","b"],"up",3,0,true,0]'
    assert (cargo.show(name="Argo").at, cargo.show().name) == (epoch, "latest")
    assert raised(LostError, lambda: cargo.show(name="lost")).meta.at == epoch
    assert list(cargo.list()) == list(papers.browse()) == [1, 2, 3]
    bookings = [cargo.book(price="41", request_options={"idempotency_key": "k"}) for _ in range(2)]
    assert [(booking.number, booking.price) for booking in bookings] == [(1, "42")] * 2

    assert papers.form(copies=2, tags=["a", "é"]) == 4
    assert papers.search(filter={"weight": {"gte": 5}}, ids=[1, 2]).filter.weight.gte == 5
    assert raised(RefusedError, lambda: papers.search(filter={"weight": {"gte": -1}}, ids=[1])).status == 418
    assert papers.compare(left={"copies": 9, "tags": []}, right={"copies": 2, "tags": ["é"]}) == 7
    assert papers.convert(pdf=b"raw").slip.tags == ["raw"]
    assert papers.sign(request_options={"headers": {"if-match": '"1"'}}).etag == '"2"'

    with scans.follow(after=4) as events:
        assert [(event.n, event.at) for event in events] == [(5, epoch), (6, epoch)]
    with scans.lines() as ships:
        assert [ship.name for ship in ships] == ["Argo"]
    with scans.sum() as total:
        total.send(1)
        total.send(2)
        assert total.result() == 3`;

const verify = `import json, sys
from acme_harbor import verify_webhook

event = verify_webhook(sys.argv[1], json.loads(sys.argv[2]), sys.argv[3])
print(event.type, event.data.price)`;

test.each(copies)("%s", async (name) => {
  const frozen = join(root, "test/frozen", name);
  const harbor = await openHarbor(await regenerate(frozen));
  onTestFinished(() => harbor.close());
  const interpreter = ["env", "no_proxy=*", join(root, ".tools/python310/bin/python"), "-B", "-c"];
  const python = (...args: string[]) => run(join(frozen, "sdk/python/src"), ...interpreter, ...args);

  await python(calls, harbor.url);
  await vi.waitFor(() => expect(harbor.delivered).toHaveLength(1), 30_000);
  const { body, headers } = harbor.delivered[0]!;
  expect(await python(verify, body, JSON.stringify(headers), secret)).toBe("cargo.booked 42\n");
});
