// @ts-check
// Azurite scans all messages on each request, syncs a file for each text, and saves the queue itself only every five
// seconds. This keeps messages in the order in which they become visible, so that a poll passes over no waiting timer.
// It saves them in a journal, so that they are as durable as the rows they point to.
"use strict";

const { Readable } = require("node:stream");
const { Journal } = require("./journal.cjs");

/** @typedef {Date | string} Time A string once it has been through the journal. */
/**
 * @typedef {{ accountName: string, queueName: string, messageId: string, popReceipt: string, dequeueCount: number,
 *   insertionTime: Time, expirationTime: Time, timeNextVisible: Time, persistency: { text: string } }} Message
 */
/** @typedef {["put", string, Message] | ["remove", string, string] | ["clear", string]} Change */

/** @typedef {{ message: Message, visibleAt: number, turn: number }} Place `turn` orders those with one time. */

/** One queue's messages, by id and by the time at which each is next visible. */
class Line {
  /** @type {Map<string, Place>} */
  places = new Map();
  /** @type {Place[]} */
  order = [];
  turns = 0;

  /** The index of the first place that is not before this one. @param {Place} place */
  seek({ visibleAt, turn }) {
    let [low, high] = [0, this.order.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const other = this.order[middle];
      const isBefore = other.visibleAt < visibleAt || (other.visibleAt === visibleAt && other.turn < turn);
      [low, high] = isBefore ? [middle + 1, high] : [low, middle];
    }
    return low;
  }

  /** Adds a message, or moves it. @param {Message} message @param {Time} visibleAt */
  put(message, visibleAt) {
    const turn = this.places.get(message.messageId)?.turn ?? this.turns++;
    const place = { message, visibleAt: new Date(visibleAt).getTime(), turn };
    this.remove(message.messageId);
    this.order.splice(this.seek(place), 0, place);
    this.places.set(message.messageId, place);
  }

  /** @param {string} id */
  remove(id) {
    const place = this.places.get(id);
    if (place) {
      this.order.splice(this.seek(place), 1);
      this.places.delete(id);
    }
  }
}

/**
 * Call before the queue server starts.
 * @param {any} server Azurite's QueueServer.
 * @param {(name: string) => any} load Loads one of Azurite's modules.
 * @param {string | null} file The journal; null keeps messages in memory only.
 */
function useKeyedQueues({ metadataStore: store, extentStore }, load, file) {
  const errors = load("queue/errors/StorageErrorFactory").default;
  const { deleteQueue } = Object.getPrototypeOf(store);
  /** @type {Map<string, Line>} */
  const queues = new Map();

  /** @param {string} name */
  const lineOf = (name) => queues.get(name) ?? /** @type {Line} */ (queues.set(name, new Line()).get(name));

  /** @param {Change} change */
  function apply(change) {
    if (change[0] === "put") {
      lineOf(change[1]).put(change[2], change[2].timeNextVisible);
    } else if (change[0] === "remove") {
      lineOf(change[1]).remove(change[2]);
    } else {
      queues.delete(change[1]);
    }
  }

  const snapshot = () => [...queues].flatMap(([name, line]) => line.order.map(({ message }) => ["put", name, message]));
  const journal = file === null ? null : new Journal(file, apply, snapshot);

  /** @param {Change} change */
  function record(change) {
    apply(change);
    journal?.add(change);
  }

  // Leases are not saved. Their holders end with this process, so after a restart work resumes at once, not in ten minutes.
  /** @param {Message} message @param {Time} until */
  const lease = (message, until) => lineOf(message.queueName).put(message, until);

  /** @param {Message} message @param {Date} [until] */
  const withDates = (message, until) => ({
    ...message,
    insertionTime: new Date(message.insertionTime),
    expirationTime: new Date(message.expirationTime),
    timeNextVisible: until ?? new Date(message.timeNextVisible),
  });

  /**
   * Longest waiting first, dropping those that have expired.
   * @param {string} account @param {string} queue @param {number} count @param {unknown} context
   */
  function firstVisible(account, queue, count, context) {
    store.checkQueueExist(account, queue, context);
    const [{ order }, now] = [lineOf(queue), Date.now()];
    const found = [];
    while (found.length < count && order[found.length]?.visibleAt <= now) {
      /** @type {Message} */
      const message = order[found.length].message;
      if (new Date(message.expirationTime).getTime() > now) {
        found.push(message);
      } else {
        record(["remove", queue, message.messageId]);
      }
    }
    return found;
  }

  /** @type {(account: string, queue: string, id: string, popReceipt: string, context: any) => Message} */
  const held = (account, queue, id, popReceipt, context) => {
    store.checkQueueExist(account, queue, context);
    const message = lineOf(queue).places.get(id)?.message;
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
    firstVisible(account, queue, count ?? 1, context).map((message) => withDates(message));

  /** @type {(account: string, queue: string, until: Date, popReceipt: string, count: number | undefined, now: Date, context: unknown) => Promise<Message[]>} */
  store.getMessages = async (account, queue, until, popReceipt, count, _now, context) =>
    firstVisible(account, queue, count ?? 1, context).map((message) => {
      lease(message, until);
      return withDates(Object.assign(message, { popReceipt, dequeueCount: message.dequeueCount + 1 }), until);
    });

  /** @type {(change: Message, popReceipt: string, context: unknown) => Promise<void>} */
  store.updateMessage = async (change, popReceipt, context) => {
    const message = held(change.accountName, change.queueName, change.messageId, popReceipt, context);
    record(["put", change.queueName, Object.assign(message, { popReceipt: change.popReceipt, persistency: change.persistency ?? message.persistency })]);

    // One that is given back at once keeps its place, as it does in Azurite's own store.
    if (new Date(change.timeNextVisible).getTime() > Date.now()) {
      lease(message, change.timeNextVisible);
    }
  };

  /** @type {(account: string, queue: string, id: string, popReceipt: string, context: unknown) => Promise<void>} */
  store.deleteMessage = async (account, queue, id, popReceipt, context) => record(["remove", queue, held(account, queue, id, popReceipt, context).messageId]);

  /** @type {(account: string, queue: string, context: unknown) => Promise<number>} */
  store.getMessagesCount = async (account, queue, context) => {
    // Only a read drops what has expired, and a poison queue may have had none.
    firstVisible(account, queue, 1, context);
    return lineOf(queue).order.length;
  };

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
