// What the first release's encoders call.
export { own } from "../wire/values.js";
export {
  anything,
  array,
  bigint,
  binary,
  boolean,
  bytes,
  date,
  integer,
  nested,
  number,
  object,
  record,
  scalar,
  shaped,
  string,
  unknownTag,
} from "../wire/write.js";
