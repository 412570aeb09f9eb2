import fc from "fast-check";
import { expect } from "vitest";
import { rolled, runs, type Dice } from "../support/random/index.js";

/** One character is one byte in all of these texts. */
export const bytesOf = (text: string) => Buffer.from(text, "latin1");

export const tokens = [
  ...[
    "",
    " ",
    "\t",
    "\r\n",
    "\n",
    "\0",
    "\x7f",
    "\xff",
    "\xc3\xa9",
    "\xed\xa0\x80",
    "\xef\xbb\xbf",
    "\xc1",
    "\xdd\xff\xff\xff\xff",
    "\x91",
    "\x81",
  ],
  ...String.raw`% %2 %zz %00 %0d%0a %2F %2e%2e %ff %C3 %ED%A0%80 %25 / // . .. /../ \ ? # & = + , ; : " ' * - -- [ ] [] ][ { } < > </ />
    __proto__ [__proto__] constructor [constructor][prototype][polluted] toString "__proto__":{"polluted":1}, "toString":1,
    <__proto__><polluted>1</polluted></__proto__> <constructor/> &#0; &#xD800; &#x110000; &amp <![CDATA[ ]]> <!-- <? <!DOCTYPE
    0 -0 -1 1e999 0x10 NaN 9007199254740993 99999999999999999999999 null true \ud800 \u0000 2030-02-30 q=. q=0 bytes= charset=utf-16`.split(
    /\s+/,
  ),
];

export function mutate(seed: string, dice: Dice, others: readonly string[] = [seed]): string {
  let text = seed;
  for (let left = 1 + dice.below(3); left > 0; left--) {
    // Parsers decide at punctuation, so half of the changes go there.
    const marks = [...text.matchAll(/\W/g)].map(({ index }) => index + dice.below(2));
    const start = marks.length > 0 && dice.oneIn(2) ? dice.pick(marks) : dice.below(text.length + 1);
    const end = start + dice.below(8);
    const [before, piece, after] = [text.slice(0, start), text.slice(start, end), text.slice(end)];
    text = dice.pick([
      () => before + dice.pick(tokens) + piece + after,
      () => before + dice.pick(tokens) + after,
      () => before + dice.pick(tokens) + (piece + after).replace(/^\w+/, ""),
      () => before + after,
      () => before + String.fromCharCode(dice.below(256)) + (piece + after).slice(1),
      () => before + piece.repeat(dice.pick([2, 3, 200])) + after,
      () => before + dice.pick(others).slice(dice.below(start + 1)),
      () => before,
    ])();
  }
  return text;
}

/** Good inputs, each damaged in one to three places. */
export function damaged(seeds: readonly string[]): fc.Arbitrary<string> {
  return rolled((dice) => mutate(dice.pick(seeds), dice, seeds));
}

const builtIns = () =>
  [Object, Array, String, Function].flatMap((type) => [type, type.prototype]).map((part) => Reflect.ownKeys(part));

/** Runs every input, and gives the set of outcomes. An input that throws, hangs or changes a prototype fails the test. */
export async function fuzz<Input, Outcome>(
  inputs: fc.Arbitrary<Input>,
  count: number,
  run: (input: Input) => Promise<Outcome>,
) {
  const before = builtIns();
  const outcomes = new Set<Outcome>();
  // Only a hang takes this long. The limit is there to name the input.
  const property = fc.asyncProperty(inputs, async (input) => void outcomes.add(await run(input)));
  await fc.assert(property, { ...runs(count), timeout: 60_000 });
  expect(builtIns()).toEqual(before);
  return outcomes;
}

/** A stack frame, or an error of the engine's that was passed on. */
export const leak =
  /\n\s+at .*:\d+|\\n\s+at |TypeError|RangeError|URIError|SyntaxError|Cannot read prop|is not a function/;
