// @ts-check
// A device built on Microsoft's own client. It sends each message, reads its twin, reports a property,
// and prints the desired properties.
// Usage: node microsoft-device.mjs CONNECTION_STRING CA_FILE MESSAGE...
import { readFileSync } from "node:fs";
import process from "node:process";
import { promisify } from "node:util";
import device from "azure-iot-device";
import transport from "azure-iot-device-mqtt";

const [connectionString, caFile, ...bodies] = process.argv.slice(2);
const client = device.Client.fromConnectionString(connectionString, transport.Mqtt);
client.setRetryPolicy({ shouldRetry: () => false, nextRetryTimeout: () => -1 });
await client.setOptions({ ca: readFileSync(caFile, "utf8") });
await client.open();
for (const body of bodies) {
  await client.sendEvent(Object.assign(new device.Message(body), { contentType: "application/json", contentEncoding: "utf-8" }));
}

const twin = await client.getTwin();
await promisify(twin.properties.reported.update)({ firmware: "1.0" });
process.stdout.write(JSON.stringify(twin.properties.desired));
await client.close();
