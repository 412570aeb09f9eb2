// String formats whose verdict takes more than a pattern. Zod's own predicates decide.
import { stripTabAndNewline, urlHostnameOk, urlProtocolOk, validateURL } from "zod/v4/core";
