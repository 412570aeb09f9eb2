export { addGrpcServices, type AddedGrpcServices } from "./server/add-services.js";
