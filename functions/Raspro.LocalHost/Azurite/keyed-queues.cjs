// @ts-check
// Azurite scans all messages on each request, syncs a file for each text, and saves the queue itself only every five
// seconds. This keeps messages by id and saves them in a journal, so that they are as durable as the rows they point to.
"use strict";

const { Readable } = require("node:stream");
const { Journal } = require("./journal.cjs");

/** @typedef {Date | string} Time A string once it has been through the journal. */
/**
 * @typedef {{ accountName: string, queueName: string, messageId: string, popReceipt: string, dequeueCount: number,
 *   insertionTime: Time, expirationTime: Time, timeNextVisible: Time, persistency: { text: string } }} Message
 */
/** @typedef {["put", string, Message] | ["remove", string, string] | ["clear", string]} Change */

/**
 * Call before the queue server starts.
 * @param {any} server Azurite's QueueServer.
 * @param {(name: string) => any} load Loads one of Azurite's modules.
 * @param {string | null} file The journal; null keeps messages in memory only.
 */
function useKeyedQueues({ metadataStore: store, extentStore }, load, file) {
  const errors = load("queue/errors/StorageErrorFactory").default;
  const { deleteQueue } = Object.getPrototypeOf(store);
  /** @type {Map<string, Map<string, Message>>} */
  const queues = new Map();

  // Leases are not saved. Their holders end with this process, so after a restart work resumes at once, not in ten minutes.
  /** @type {WeakMap<Message, Date>} */
  const leases = new WeakMap();

  /** @param {Change} change */
  function apply(change) {
    const messages = queues.get(change[1]) ?? new Map();
    queues.set(change[1], messages);
    if (change[0] === "put") {
      messages.set(change[2].messageId, change[2]);
    } else if (change[0] === "remove") {
      messages.delete(change[2]);
    } else {
      messages.clear();
    }
  }

  const snapshot = () => [...queues].flatMap(([name, messages]) => [...messages.values()].map((message) => ["put", name, message]));
  const journal = file === null ? null : new Journal(file, apply, snapshot);

  /** @param {Change} change */
  function record(change) {
    apply(change);
    journal?.add(change);
  }

  /** Oldest first, dropping those that have expired. @param {string} account @param {string} queue @param {unknown} context */
  function* living(account, queue, context) {
    store.checkQueueExist(account, queue, context);
    for (const message of queues.get(queue)?.values() ?? []) {
      if (new Date(message.expirationTime).getTime() > Date.now()) {
        yield message;
      } else {
        record(["remove", queue, message.messageId]);
      }
    }
  }

  /** @param {Message} message @param {Date} [until] */
  const withDates = (message, until) => ({
    ...message,
    insertionTime: new Date(message.insertionTime),
    expirationTime: new Date(message.expirationTime),
    timeNextVisible: until ?? new Date(message.timeNextVisible),
  });

  /** @param {Iterable<Message>} messages @param {number} count */
  function firstVisible(messages, count) {
    const found = [];
    for (const message of messages) {
      if ((leases.get(message) ?? new Date(message.timeNextVisible)).getTime() <= Date.now() && found.push(message) >= count) {
        break;
      }
    }
    return found;
  }

  /** @type {(account: string, queue: string, id: string, popReceipt: string, context: any) => Message} */
  const held = (account, queue, id, popReceipt, context) => {
    store.checkQueueExist(account, queue, context);
    const message = queues.get(queue)?.get(id);
    if (message?.popReceipt !== popReceipt) {
      throw message ? errors.getPopReceiptMismatch(context?.contextID) : errors.getMessageNotFound(context?.contextID);
    }
    return message;
  };

  extentStore.appendExtent = async (/** @type {Buffer} */ data) => ({ text: data.toString() });
  extentStore.readExtent = async (/** @type {{ text: string }} */ { text }) => Readable.from([Buffer.from(text)]);

  /** @type {(message: Message, context: unknown) => Promise<void>} */
  store.insertMessage = async (message, context) => {
    store.checkQueueExist(message.accountName, message.queueName, context);
    record(["put", message.queueName, { ...message }]);
  };

  /** @type {(account: string, queue: string, count: number | undefined, now: Date, context: unknown) => Promise<Message[]>} */
  store.peekMessages = async (account, queue, count, _now, context) =>
    firstVisible(living(account, queue, context), count ?? 1).map((message) => withDates(message));

  /** @type {(account: string, queue: string, until: Date, popReceipt: string, count: number | undefined, now: Date, context: unknown) => Promise<Message[]>} */
  store.getMessages = async (account, queue, until, popReceipt, count, _now, context) =>
    firstVisible(living(account, queue, context), count ?? 1).map((message) => {
      leases.set(message, until);
      return withDates(Object.assign(message, { popReceipt, dequeueCount: message.dequeueCount + 1 }), until);
    });

  /** @type {(change: Message, popReceipt: string, context: unknown) => Promise<void>} */
  store.updateMessage = async (change, popReceipt, context) => {
    const message = held(change.accountName, change.queueName, change.messageId, popReceipt, context);
    leases.set(message, new Date(change.timeNextVisible));
    record(["put", change.queueName, Object.assign(message, { popReceipt: change.popReceipt, persistency: change.persistency ?? message.persistency })]);
  };

  /** @type {(account: string, queue: string, id: string, popReceipt: string, context: unknown) => Promise<void>} */
  store.deleteMessage = async (account, queue, id, popReceipt, context) => record(["remove", queue, held(account, queue, id, popReceipt, context).messageId]);

  /** @type {(account: string, queue: string, context: unknown) => Promise<number>} */
  store.getMessagesCount = async (account, queue, context) => [...living(account, queue, context)].length;

  /** @type {(account: string, queue: string, context: unknown) => Promise<void>} */
  store.clearMessages = async (account, queue, context) => {
    store.checkQueueExist(account, queue, context);
    record(["clear", queue]);
  };

  /** @type {(account: string, queue: string, context: unknown) => Promise<void>} */
  store.deleteQueue = async (account, queue, context) => {
    await deleteQueue.call(store, account, queue, context);
    record(["clear", queue]);
  };
}

module.exports = { useKeyedQueues };
