// @ts-check
// Runs Azurite for as long as standard input stays open. The pipe closes however the parent ends,
// SIGKILL included, so Azurite always saves and is never left behind.
// In: one line of JSON settings. Out: one line of JSON with the three endpoints.
"use strict";

const fs = require("node:fs");
const { Module } = require("node:module");
const path = require("node:path");
const readline = require("node:readline");
const { createQuickServer, keepUrlTemplates } = require("./quick-requests.cjs");
const { useKeyedQueues } = require("./keyed-queues.cjs");
const { useKeyedTables } = require("./keyed-tables.cjs");

/** @typedef {{ package: string, folder: string, inMemory: boolean, account: string, ownerFile: string | null, stock: boolean }} Settings */

// A terminal or service manager signals the whole group, and the parent still has writes to finish.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {});
}

// Writing to a dead parent must not cut the last save short.
process.stdout.on("error", () => {});
process.stderr.on("error", () => {});

/** @param {Settings} settings */
async function start(settings) {
  /** @param {string} name */
  const load = (name) => require(path.join(settings.package, "dist", "src", name));

  // Azurite loads its telemetry library even with telemetry off, and that takes most of its start-up time.
  const telemetry = require.resolve("applicationinsights", { paths: [settings.package] });
  require.cache[telemetry] = Object.assign(new Module(telemetry), { loaded: true });
  keepUrlTemplates(settings.package);

  process.env.AZURITE_ACCOUNTS = settings.account;
  delete process.env.AZURITE_DB;
  process.argv.push("--silent", "--skipApiVersionCheck", "--disableTelemetry", "--disableProductStyleUrl");
  process.argv.push("--blobHost", "127.0.0.1", "--blobPort", "0");
  process.argv.push(...(settings.inMemory ? ["--inMemoryPersistence"] : ["--location", settings.folder]));
  const environment = new (load("common/Environment").default)();
  load("common/Logger").configLogger(false);
  load("common/ConfigurationBase").setExtentMemoryLimit(environment, false);

  // Longer than .NET keeps an idle connection, so that no request is sent on one that is closing.
  const keepAliveSeconds = 120;
  const shared = {
    keepAliveTimeout: keepAliveSeconds,
    enableAccessLog: false,
    skipApiVersionCheck: true,
    disableProductStyleUrl: true,
    isMemoryPersistence: settings.inMemory,
  };
  const inFolder = (/** @type {string} */ name) => path.join(settings.folder, name);
  const queueFiles = [{ locationId: "Default", locationPath: inFolder("queue-extents"), maxConcurrency: 1 }];
  const queue = new (load("queue/QueueConfiguration").default)(
    "127.0.0.1", 0, keepAliveSeconds, inFolder("queues.json"), inFolder("queue-extents.json"), queueFiles);
  const table = new (load("table/TableConfiguration").default)("127.0.0.1", 0, keepAliveSeconds, inFolder("tables.json"));

  const servers = {
    blob: await new (load("blob/BlobServerFactory").BlobServerFactory)().createServer(environment),
    queue: createQuickServer(() => new (load("queue/QueueServer").default)(Object.assign(queue, shared))),
    table: createQuickServer(() => new (load("table/TableServer").default)(Object.assign(table, shared))),
  };
  if (!settings.stock) {
    useKeyedQueues(servers.queue, load, settings.inMemory ? null : inFolder("messages.jsonl"));
    useKeyedTables(servers.table.metadataStore, load, settings.inMemory ? null : inFolder("rows.jsonl"));
  }
  servers.blob.httpServer.keepAliveTimeout = keepAliveSeconds * 1000;
  await Promise.all(Object.values(servers).map((server) => server.start()));
  console.log(JSON.stringify(Object.fromEntries(Object.entries(servers).map(([name, server]) => [name, server.getHttpServerAddress()]))));
  return Object.values(servers);
}

async function main() {
  const input = readline.createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const first = await input.next();
  if (first.done) {
    return;
  }

  /** @type {Settings} */
  const settings = JSON.parse(first.value);
  process.on("exit", () => settings.ownerFile && fs.rmSync(settings.ownerFile, { force: true }));
  const servers = await start(settings);
  await input.next();

  // No process.exit here: close() can return while a timed save is still writing, so the event loop is left to drain.
  await Promise.all(servers.map((server) => server.close()));
  servers.forEach((server) => server.httpServer.closeAllConnections());
  setTimeout(() => process.exit(1), 60_000).unref();
}

main().catch((error) => {
  console.error(error instanceof Error ? error.message : String(error));
  process.exit(1);
});
