import * as codecs from "../codecs/form.js";
import type { Feature } from "./shared.js";

export const form: Feature = codecs.form;
export const indexedForm: Feature = codecs.indexedForm;
export const jsonForm: Feature = codecs.jsonForm;
