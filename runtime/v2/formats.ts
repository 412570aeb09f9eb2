// The string formats that generated validators call. They are apart from `check` because they load Zod.
export * from "../validate/formats.js";
