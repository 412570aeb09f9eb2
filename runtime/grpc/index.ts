export { addGrpcServices } from "./server/add-services.js";
