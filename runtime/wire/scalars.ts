export const rfc3339 = /^\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$/i;

function isWritable(value: unknown): value is Date {
  const year = value instanceof Date ? value.getUTCFullYear() : NaN;
  return year >= 0 && year <= 9999;
}

/** A date as RFC 3339 in UTC, or undefined for an invalid one and for a year outside 0000–9999. */
export function writeDate(value: unknown): string | undefined {
  return isWritable(value) ? value.toISOString() : undefined;
}

export function readDate(value: unknown): Date | undefined {
  if (typeof value !== "string") return isWritable(value) ? value : undefined;
  if (!rfc3339.test(value)) return undefined;
  // Date reads 30 February as 2 March.
  if (new Date(value.slice(0, 10)).getUTCDate() !== Number(value.slice(8, 10))) return undefined;
  // V8 misreads a fraction of ten or more digits that starts with 0.
  return readDate(
    new Date(
      value
        .toUpperCase()
        .replace(" ", "T")
        .replace(/(\.\d{3})\d+/, "$1"),
    ),
  );
}

export function readBigint(value: unknown): bigint | undefined {
  // The length is bounded because reading a bigint takes more than linear time.
  const isValid = typeof value === "string" ? /^-?\d{1,1000}$/.test(value) : Number.isSafeInteger(value);
  return typeof value === "bigint" ? value : isValid ? BigInt(value as string | number) : undefined;
}

export function writeBytes(bytes: Uint8Array): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    // A view of a few bytes makes the engine move them to a buffer of their own.
    const piece = bytes.length > 8192 ? bytes.subarray(start, start + 8192) : bytes;
    binary += String.fromCharCode.apply(null, piece as unknown as number[]);
  }
  return btoa(binary);
}

export function readBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (typeof value !== "string" || value.length % 4 !== 0 || !/^[A-Za-z\d+/]*={0,2}$/.test(value)) return undefined;
  const binary = atob(value);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
