// HAND-WRITTEN CODE GOES HERE. `goats gen` never changes this file.
// The package exports what it exports. It may import "./index.js", and files of your own beside it.
export {};
