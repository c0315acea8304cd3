import { heading } from "../kit/elements.js";
import { apiClients } from "../parts/api-clients.js";
import { webhooks } from "../parts/webhooks.js";

export default function integrations(place) {
  return [
    heading("Integrations", `The programs that work with ${place.tenant.name}.`),
    apiClients(place),
    webhooks(place),
  ];
}
