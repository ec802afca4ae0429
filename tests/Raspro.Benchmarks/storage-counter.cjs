// @ts-check
// Loaded into Azurite's process through NODE_OPTIONS, so that any build of Raspro is counted alike and from outside.
// It keeps running totals in the file that RASPRO_COUNTS names.
"use strict";

const channels = require("node:diagnostics_channel");
const fs = require("node:fs");

const file = /** @type {string} */ (process.env.RASPRO_COUNTS);
const patientId = /'(p\d+)'/;
const counts = { polls: 0, wakeOperations: 0, otherOperations: 0, wakeRows: 0, otherRows: 0, patients: 0 };

// A daily wake makes all its requests within moments, so a patient who is named again later is counted again.
const sameWakeMs = 5000;
/** @type {Map<string, number>} */
const lastNamedAt = new Map();
let isCountingRows = false;

/** Whether a request or filter is about one patient. @param {string} text */
function notePatient(text) {
  const id = patientId.exec(text)?.[1];
  if (id !== undefined && Date.now() - (lastNamedAt.get(id) ?? 0) > sameWakeMs) {
    lastNamedAt.set(id, Date.now());
    counts.patients++;
  }
  return id !== undefined;
}

// A query reads every row in its range of keys, however few of them its filter lets through.
function countRowsOfQueries() {
  const name = Object.keys(require.cache).find((path) => path.endsWith("LokiTableStoreQueryGenerator.js"));
  const filters = require(/** @type {string} */ (name)).default;
  const compile = filters.generateQueryForPersistenceLayer;
  filters.generateQueryForPersistenceLayer = (/** @type {{ filter?: string }} */ options, /** @type {unknown} */ context) => {
    const matches = compile.call(filters, options, context);
    const total = notePatient(options.filter ?? "") ? "wakeRows" : "otherRows";
    return (/** @type {unknown} */ row) => {
      counts[total]++;
      return matches(row);
    };
  };
}

/** @param {import("node:http").IncomingMessage} request */
function count(request) {
  const url = decodeURIComponent(request.url ?? "");
  const isRead = request.method === "GET";
  const isQueue = /\/messages\b/.test(url);
  if (isQueue && isRead) {
    counts.polls++;
    return;
  }

  // While nobody sends anything, only a wake handles a queue message or changes a timer's row.
  const isWake = notePatient(url) || isQueue || (!isRead && /\/timers\b/.test(url));
  counts[isWake ? "wakeOperations" : "otherOperations"]++;
  if (isRead && url.includes("(PartitionKey=")) {
    counts[isWake ? "wakeRows" : "otherRows"]++;
  }
}

channels.subscribe("http.server.request.start", (/** @type {any} */ { request }) => {
  // Azurite's modules are loaded by its first request.
  if (!isCountingRows) {
    isCountingRows = true;
    countRowsOfQueries();
    setInterval(() => {
      fs.writeFileSync(`${file}~`, JSON.stringify(counts));
      fs.renameSync(`${file}~`, file);
    }, 100).unref();
  }
  count(request);
});
