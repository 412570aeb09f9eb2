// Customers choose a webhook's URL, so it must not lead into the sender's own network (SSRF).
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { BlockList, isIP, type LookupFunction } from "node:net";

/** IANA's special-purpose ranges that are not globally reachable, multicast, and Azure's host address. */
const specialIPv4 = `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 168.63.129.16/32 169.254.0.0/16 172.16.0.0/12
  192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3`;

/** Inside the global range: protocols such as Teredo, documentation, and 6to4. */
const specialIPv6 = "2001::/23 2001:db8::/32 2002::/16 3fff::/20";

/** NAT64 carries an IPv4 address in its last 32 bits. */
const nat64 = "64:ff9b::";

const [special, globalIPv6] = [new BlockList(), new BlockList()];
for (const range of `${specialIPv4} ${specialIPv6}`.split(/\s+/)) {
  const [address = "", bits] = range.split("/");
  if (isIP(address) === 4) special.addSubnet(address, Number(bits), "ipv4");
  if (isIP(address) === 4) special.addSubnet(nat64 + address, 96 + Number(bits), "ipv6");
  else special.addSubnet(address, Number(bits), "ipv6");
}
globalIPv6.addSubnet("2000::", 3, "ipv6");
globalIPv6.addSubnet(nat64, 96, "ipv6");

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !special.check(address, "ipv4");
  return isIP(address) === 6 && globalIPv6.check(address, "ipv6") && !special.check(address, "ipv6");
}

function refusal(host: string): Error {
  return new Error(`${host} is a loopback, private or link-local address. To send there, set allowPrivateAddresses.`);
}

/** Node does not look up a host that is an address already. */
export function refusePrivateLiteral({ hostname }: URL): void {
  const host = hostname.replace(/^\[|\]$/g, "");
  if (isIP(host) && !isPublicAddress(host)) throw refusal(host);
}

/** Node has two threads for lookups by default, which the tries for one name with a slow DNS server must not fill. */
const lookups = new Map<string, Promise<LookupAddress[]>>();

/** The socket connects to the very addresses that were checked, so a name cannot change in between. */
export const publicLookup: LookupFunction = (hostname, options, callback) => {
  const found =
    lookups.get(hostname) ?? lookup(hostname, { ...options, all: true }).finally(() => lookups.delete(hostname));
  lookups.set(hostname, found);
  found.then(
    (addresses) => {
      const [first] = addresses;
      if (!first || !addresses.every(({ address }) => isPublicAddress(address))) callback(refusal(hostname), []);
      else if (options.all) callback(null, addresses);
      else callback(null, first.address, first.family);
    },
    (error: unknown) => callback(error as Error, []),
  );
};
