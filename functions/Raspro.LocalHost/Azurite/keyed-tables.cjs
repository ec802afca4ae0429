// @ts-check
// Azurite scans a whole table for each query, renumbers its indexes on each replace, and rewrites every table as one
// string every five seconds. This keeps its rows sorted by key and saves them in a journal instead. Requests, filters,
// ETags and batches are still Azurite's own.
"use strict";

const { Journal } = require("./journal.cjs");

/** @typedef {{ PartitionKey: string, RowKey: string }} Row */
/** @typedef {{ from: string, to?: string }} Range Both ends are included. */

/** @template T */
class SortedMap {
  /** @type {Map<string, T>} */
  values = new Map();
  /** @type {string[]} */
  keys = [];

  /** The position of the first key that is not below this one. @param {string} key */
  seek(key) {
    let [low, high] = [0, this.keys.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      [low, high] = this.keys[middle] < key ? [middle + 1, high] : [low, middle];
    }
    return low;
  }

  /** @param {string} key @param {T} value */
  set(key, value) {
    if (!this.values.has(key)) {
      this.keys.splice(this.seek(key), 0, key);
    }
    this.values.set(key, value);
    return value;
  }

  /** @param {string} key */
  delete(key) {
    if (this.values.delete(key)) {
      this.keys.splice(this.seek(key), 1);
    }
  }

  /** @param {Range} range @returns {Generator<[string, T]>} */
  *within({ from, to }) {
    for (let i = this.seek(from); i < this.keys.length && (to === undefined || this.keys[i] <= to); i++) {
      yield [this.keys[i], /** @type {T} */ (this.values.get(this.keys[i]))];
    }
  }
}

/** @typedef {SortedMap<SortedMap<Row>>} Table Rows by partition key, then by row key. */
/** @typedef {["put" | "remove", string, Row] | ["drop", string]} Change */

/** @param {Map<string, Table>} tables @param {Change} change */
function apply(tables, change) {
  if (change[0] === "drop") {
    tables.delete(change[1]);
    return;
  }

  const [action, name, row] = change;
  const table = tables.get(name) ?? new SortedMap();
  tables.set(name, table);
  const partition = table.values.get(row.PartitionKey) ?? table.set(row.PartitionKey, new SortedMap());
  if (action === "put") {
    partition.set(row.RowKey, row);
    return;
  }

  partition.delete(row.RowKey);
  if (partition.keys.length === 0) {
    table.delete(row.PartitionKey);
  }
}

/** @param {Map<string, Table>} tables @returns {Generator<Change>} */
function* everyRow(tables) {
  for (const [name, table] of tables) {
    for (const [, partition] of table.within({ from: "" })) {
      for (const [, row] of partition.within({ from: "" })) {
        yield ["put", name, row];
      }
    }
  }
}

/**
 * Narrows a key's range by the comparisons that every match of a filter must meet.
 * @param {any} node A node of Azurite's parsed filter. @param {string} key @param {Range} range @returns {Range}
 */
function narrow(node, key, range) {
  if (node?.name === "and") {
    return narrow(node.right, key, narrow(node.left, key, range));
  }
  if (node?.left?.identifier !== key || node.right.name !== "constant" || typeof node.right.value !== "string") {
    return range;
  }

  const { value } = node.right;
  return {
    from: ["eq", "ge", "gt"].includes(node.name) && value > range.from ? value : range.from,
    to: ["eq", "le", "lt"].includes(node.name) && (range.to === undefined || value < range.to) ? value : range.to,
  };
}

/**
 * Azurite finds a table by going through all of them, and a test run makes over ten thousand.
 * @param {any} store Azurite's LokiTableMetadataStore.
 */
function findTablesByName(store) {
  const { db } = store;
  const { getCollection, removeCollection } = Object.getPrototypeOf(db);
  const { checkIfTableExists } = Object.getPrototypeOf(store);
  const found = new Map();

  db.getCollection = (/** @type {string} */ name) => found.get(name) ?? found.set(name, getCollection.call(db, name)).get(name);
  db.removeCollection = (/** @type {string} */ name) => {
    found.delete(name);
    removeCollection.call(db, name);
  };

  /** Every name that has been used, in lower case. Only such a one can be taken. @type {Set<string> | undefined} */
  let used;
  const nameOf = (/** @type {{ table: string }} */ { table }) => table.toLowerCase();

  /** @type {(all: any, wanted: { table: string }, context: unknown) => void} */
  store.checkIfTableExists = (all, wanted, context) => {
    used ??= new Set(all.find().map(nameOf));
    if (used.has(nameOf(wanted))) {
      checkIfTableExists.call(store, all, wanted, context);
    }
    used.add(nameOf(wanted));
  };
}

/**
 * Call before the table server starts.
 * @param {any} store Azurite's LokiTableMetadataStore.
 * @param {(name: string) => any} load Loads one of Azurite's modules.
 * @param {string | null} file The journal; null keeps rows in memory only.
 */
function useKeyedTables(store, load, file) {
  const parse = load("table/persistence/QueryInterpreter/QueryParser").default;
  const filters = load("table/persistence/LokiTableStoreQueryGenerator").default;
  const stock = Object.getPrototypeOf(store);
  findTablesByName(store);
  /** @type {Map<string, Table>} */
  const tables = new Map();
  const journal = file === null ? null : new Journal(file, (change) => apply(tables, change), () => everyRow(tables));

  /** @param {Change} change */
  function record(change) {
    apply(tables, change);
    journal?.add(change);
  }

  store.getEntityCollection = (/** @type {unknown[]} */ ...args) => {
    // Azurite's own collection stays empty, and still decides whether the table exists.
    const { name } = stock.getEntityCollection.apply(store, args);
    const put = (/** @type {Row} */ row) => record(["put", name, row]);
    return {
      name,
      findOne: (/** @type {Row} */ key) => tables.get(name)?.values.get(key.PartitionKey)?.values.get(key.RowKey) ?? null,
      insert: put,
      update: put,
      remove: (/** @type {Row} */ { PartitionKey, RowKey }) => record(["remove", name, { PartitionKey, RowKey }]),
    };
  };

  store.removeTableCollection = (/** @type {string} */ account, /** @type {{ table: string }} */ doc) => {
    record(["drop", store.getTableCollectionName(account, doc.table)]);
    stock.removeTableCollection.call(store, account, doc);
  };

  /** @type {(account: string, table: string, batchId: string, context: unknown, succeeded: boolean) => Promise<void>} */
  store.endBatchTransaction = async (account, table, batchId, context, succeeded) => {
    const [replaced, added] = [store.transactionRollbackTheseEntities.splice(0), store.transactionDeleteTheseEntities.splice(0)];
    if (!succeeded && replaced.length + added.length > 0) {
      const rows = store.getEntityCollection(account, table, context);
      replaced.reverse().forEach(rows.insert);
      added.forEach(rows.remove);
    }
  };

  /** @type {(context: unknown, account: string, table: string, options: { filter?: string }, nextPartition?: string, nextRow?: string) => Promise<unknown[]>} */
  store.queryTableEntities = async (context, account, table, options, nextPartition, nextRow) => {
    /** @type {Table} */
    const partitions = tables.get(store.getEntityCollection(account, table, context).name) ?? new SortedMap();
    const matches = filters.generateQueryForPersistenceLayer(options, context);
    const filter = options.filter ? parse(options.filter) : null;
    const [resumePartition, resumeRow] = [nextPartition, nextRow].map((header) => store.decodeContinuationHeader(header) ?? "");
    const limit = store.getMaxResultsOption(options);
    const found = [];

    // One row beyond the page becomes the continuation token.
    search: for (const [key, partition] of partitions.within(narrow(filter, "PartitionKey", { from: resumePartition }))) {
      for (const [, row] of partition.within(narrow(filter, "RowKey", { from: key === resumePartition ? resumeRow : "" }))) {
        if (matches(row) && found.push(row) > limit) {
          break search;
        }
      }
    }

    const next = store.adjustQueryResultforTop(found, limit);
    return [found, next.nextPartitionKeyResponse, next.nextRowKeyResponse];
  };
}

module.exports = { useKeyedTables };
