import { BinaryReader } from "@bufbuild/protobuf/wire";
import { addedWeight } from "../costs.js";
import { ProtobufError } from "../grpc/descriptor.js";
import { KeyLists } from "../wire/hidden-classes.js";

/** Reads a value, after its field's tag. `depth` is how many levels of objects and lists may still follow. */
export type Read = (reader: Reader, depth: number) => unknown;

/** @internal A map that may get more entries. `list` is the hash of its keys so far. */
export interface OpenMap {
  readonly entries: object;
  list: number;
  hasIndex: boolean;
}

export class Reader extends BinaryReader {
  /** @internal */
  readonly input: Uint8Array;
  /** @internal */
  readonly isRequest: boolean;
  /** @internal The outermost message has no length before it. */
  isOutermost = true;
  /** @internal How many more objects, dates and byte strings may follow. */
  objectsLeft = Infinity;
  /** @internal The map that got the last entry. */
  lastMap: OpenMap | undefined;
  #keyLists: KeyLists | undefined;

  /** @internal */
  constructor(input: Uint8Array, isRequest = false) {
    super(input);
    this.input = input;
    this.isRequest = isRequest;
  }

  /** @internal */
  countObject(weight = 1): void {
    if ((this.objectsLeft -= weight) < 0) throw new ProtobufError("the message has too many objects (limits.objects)");
  }

  #countKeys(list: number, hasIndex: boolean): void {
    // A client has no limit.
    if (this.objectsLeft === Infinity) return;
    this.countObject(addedWeight(hasIndex, (this.#keyLists ??= new KeyLists()).isRare(list)));
  }

  /** @internal A map has no end on the wire, so it is counted once another follows. Gives the one before, if `entries` go on. */
  closeMap(entries?: object): OpenMap | undefined {
    const map = this.lastMap;
    this.lastMap = undefined;
    if (!map || map.entries === entries) return map;
    this.#countKeys(map.list, map.hasIndex);
    return undefined;
  }

  /** For a type with many optional fields. `given` has a bit for each that is set, which numbers 32 apart share. */
  countGiven(given: number): void {
    this.#countKeys(given, false);
  }

  /**
   * Opens a message or a packed list, and gives the position of its end. A wrapper has no `depth`, and a wide message
   * counts as `weight` objects.
   */
  begin(depth?: number, weight?: number): number {
    if (depth !== undefined) {
      if (depth <= 0) throw new ProtobufError("the message is nested too deeply (limits.depth)");
      this.countObject(weight);
    }
    if (this.isOutermost) {
      this.isOutermost = false;
      return this.len;
    }
    const end = this.uint32() + this.pos;
    if (end > this.len) throw new ProtobufError("the message is cut short");
    return end;
  }

  end<T>(end: number, value: T): T {
    if (this.pos !== end) throw new ProtobufError("a field runs past the end of its message");
    return value;
  }

  /** Passes over a field that this version does not know, and gives its number. */
  skipField(tag: number): number {
    const number = tag >>> 3;
    if (number === 0) throw new ProtobufError("a field has the number 0");
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- it refuses what is no wire type
    this.skip(tag & 7, number);
    return number;
  }
}
