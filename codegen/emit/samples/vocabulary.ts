// What a field's name suggests for its value.
import type { Range } from "./bounds.js";
import type { Random } from "./random.js";

export type Maker = (random: Random) => string;

function oneOf(list: string): Maker {
  const words = list.split(",");
  return (random) => random.pick(words);
}

const firstName = oneOf("Alex,Amara,Chen,Elena,Ines,Kofi,Maya,Noah,Priya,Sam,Tomas,Yuki");
const lastName = oneOf("Baker,Costa,Dubois,Garcia,Khan,Larsen,Meyer,Novak,Okafor,Rossi,Sato,Silva");
const adjective = oneOf("Amber,Bright,Coastal,Golden,Hidden,Northern,Old,Quiet,Silver,Wild");
const hex = "0123456789abcdef";

export const lettersAndDigits = "abcdefghijklmnopqrstuvwxyz0123456789";
export const word = oneOf("cedar,harbor,island,lantern,maple,meadow,orchard,ridge,river,summit,valley,willow");
export const email: Maker = (random) => `${firstName(random)}.${lastName(random)}@example.com`.toLowerCase();
export const hostname: Maker = (random) => `${word(random)}.example.com`;
const url: Maker = (random) => `https://example.com/${word(random)}`;
export const ipv4: Maker = (random) => `192.0.2.${random.integer(1, 254)}`;
export const phone: Maker = (random) => `+120255501${random.integer(10, 99)}`;
export function uuid(random: Random, version = "4"): string {
  const digits = (count: number): string => random.text(hex, count);
  return `${digits(8)}-${digits(4)}-${version}${digits(3)}-${random.pick("89ab")}${digits(3)}-${digits(12)}`;
}

/** Milliseconds. */
export const recentTimes: Range = { min: Date.UTC(2025, 0, 1), max: Date.UTC(2026, 0, 1) };
export const dateTime: Maker = (random) =>
  new Date(random.integer(recentTimes.min / 1000, recentTimes.max / 1000) * 1000).toISOString().replace(".000", "");

const title: Maker = (random) => `${adjective(random)} ${word(random).replace(/^./, (first) => first.toUpperCase())}`;

const texts: readonly (readonly [RegExp, Maker])[] = [
  [/\b(e ?mail|email address)$/, email],
  [/\b(url|uri|link|href|website|homepage|location|avatar)$/, url],
  [/\b(uuid|guid)$/, uuid],
  [/\b(first|given) name$/, firstName],
  [/\b(last|family) name$|\bsurname$/, lastName],
  [
    /\b(user ?name|login|handle|nickname)$/,
    (random) => firstName(random).toLowerCase() + String(random.integer(10, 99)),
  ],
  [/\b((full|display) name|author|owner|customer|user)$/, (random) => `${firstName(random)} ${lastName(random)}`],
  [/\b(file ?name|file)$/, (random) => `${word(random)}.txt`],
  [/\b(host ?name|host|domain)$/, hostname],
  [/\b(ip|ip address)$/, ipv4],
  [/\b(phone|phone number|mobile)$/, phone],
  [/\b(content|media|mime) type$/, () => "application/octet-stream"],
  [/\betag$|^if (none )?match$/, (random) => `"${random.text(hex, 12)}"`],
  [/\b(password|secret|token|key|cursor|next|session)$/, (random) => random.text(lettersAndDigits, 20)],
  [/\b(hash|sha|digest|checksum)$/, (random) => random.text(hex, 40)],
  [/\bid$/, (random) => random.text(lettersAndDigits, 8)],
  [/\bcountry( code)?$/, oneOf("BR,DE,FR,JP,KE,US")],
  [/\bcurrency( code)?$/, oneOf("EUR,GBP,JPY,USD")],
  [/\b(language|lang|locale)$/, oneOf("de,en,es,fr,ja")],
  [/\btime ?zone$/, oneOf("America/Chicago,Asia/Tokyo,Europe/Paris")],
  [/\b(city|town)$/, oneOf("Lisbon,Lyon,Nairobi,Osaka,Portland,Toronto")],
  [/\b(street|address)$/, (random) => `${random.integer(1, 199)} ${title(random)} Road`],
  [/\b(zip|zip code|post(al)? ?code)$/, (random) => String(random.integer(10000, 99999))],
  [/\bcolou?r$/, oneOf("blue,green,red,yellow")],
  [/\b(status|state)$/, oneOf("active,pending")],
  [/\bversion$/, (random) => `1.${random.integer(0, 9)}.${random.integer(0, 9)}`],
  [/\bslug$/, (random) => title(random).toLowerCase().replace(" ", "-")],
  [/\bdate$/, (random) => dateTime(random).slice(0, 10)],
  [/ at$|\btimestamp$/, dateTime],
  [/\b(name|title|label|subject)$/, title],
  [
    /\b(description|summary|message|text|body|content|comment|note|reason|detail|bio)$/,
    (random) => `${adjective(random)} ${word(random)} near the ${word(random)}.`,
  ],
];

const ranges: readonly (readonly [RegExp, number, number])[] = [
  [/\b(year|vintage)$/, 1995, 2024],
  [/\bage$/, 18, 80],
  [/\b(lat|latitude)$/, -90, 90],
  [/\b(lng|lon|longitude)$/, -180, 180],
  [/\b(rating|star|page|version|priority|month|day|hour)$/, 1, 5],
  [/\b(count|quantity|limit|per page|page size)$/, 1, 20],
  [/\bport$/, 1024, 9999],
  [/\bid$/, 1, 9999],
  [/ at$|\btimestamp$/, recentTimes.min / 1000, recentTimes.max / 1000],
];

/** Finds a name's entry by its words: `homeUrls` and `home_urls` are `home urls`, and `home url` too. */
function lookUp<Entry extends readonly [RegExp, ...unknown[]]>(
  table: readonly Entry[],
): (name: string) => Entry | undefined {
  const known = new Map<string, Entry | undefined>();
  return (name) => {
    if (known.has(name)) return known.get(name);
    const words = name
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .replace(/[_-]+/g, " ")
      .toLowerCase();
    const singular = words.replace(/s$/, "");
    return known
      .set(
        name,
        table.find(([pattern]) => pattern.test(words) || pattern.test(singular)),
      )
      .get(name);
  };
}

const textEntry = lookUp(texts);
const rangeEntry = lookUp(ranges);

export function textFor(name: string, random: Random): string {
  return (textEntry(name)?.[1] ?? word)(random);
}

export function rangeFor(name: string): Range {
  const [, min = 1, max = 100] = rangeEntry(name) ?? [];
  return { min, max };
}
