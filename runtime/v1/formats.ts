// The string formats that the first release's validators call.
export {
  cleanUrl,
  isBase64,
  isBase64Url,
  isCidrv6,
  isCreditCard,
  isIban,
  isIpv6,
  isJwt,
  isRegexp,
} from "../validate/formats.js";
