// The string formats that generated validators call.
export * from "../validate/formats.js";
