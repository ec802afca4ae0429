// @ts-check
"use strict";

const fs = require("node:fs");

const header = '{"format":1}';
const chunkBytes = 1 << 20;
const slackBytes = 64 << 20;

/**
 * An append-only file of changes. Each line holds all changes of one turn of the event loop, which is as long as
 * a table batch takes, so a crash keeps a batch whole or not at all.
 */
class Journal {
  /** @type {string[]} */
  #pending = [];
  #descriptor = -1;
  #bytes = 0;
  #compactAtBytes = 0;
  #file;
  #snapshot;

  /**
   * @param {string} file
   * @param {(change: any) => void} replay Is given each saved change, in order.
   * @param {() => Iterable<unknown>} snapshot Lists changes that rebuild the present state.
   */
  constructor(file, replay, snapshot) {
    this.#file = file;
    this.#snapshot = snapshot;
    let number = 0;
    for (const line of fs.existsSync(file) ? completeLines(file) : []) {
      try {
        if (number++ > 0) {
          JSON.parse(line).forEach(replay);
        } else if (line !== header) {
          throw new Error("unknown format");
        }
      } catch (cause) {
        throw new Error(`Line ${number} of ${file} is damaged or from a newer version.`, { cause });
      }
    }
    this.#compact();
  }

  /** @param {unknown} change */
  add(change) {
    if (this.#pending.push(JSON.stringify(change)) === 1) {
      setImmediate(() => this.#flush());
    }
  }

  // A failed write, as on a full disk, ends the process: it must not go on acknowledging what it cannot keep.
  #flush() {
    this.#write(`[${this.#pending.splice(0).join(",")}]\n`);
    if (this.#bytes > this.#compactAtBytes) {
      this.#compact();
    }
  }

  /** @param {string} text */
  #write(text) {
    const bytes = Buffer.from(text);
    fs.writeFileSync(this.#descriptor, bytes);
    this.#bytes += bytes.length;
  }

  #compact() {
    if (this.#descriptor >= 0) {
      fs.closeSync(this.#descriptor);
    }

    this.#descriptor = fs.openSync(`${this.#file}~`, "w");
    this.#bytes = 0;
    let text = `${header}\n`;
    for (const change of this.#snapshot()) {
      text += `[${JSON.stringify(change)}]\n`;
      if (text.length > chunkBytes) {
        this.#write(text);
        text = "";
      }
    }
    this.#write(text);
    fs.fsyncSync(this.#descriptor);
    fs.renameSync(`${this.#file}~`, this.#file);
    this.#compactAtBytes = 2 * this.#bytes + slackBytes;
  }
}

/** Leaves out a last line that a crash cut short. @param {string} file */
function* completeLines(file) {
  const descriptor = fs.openSync(file, "r");
  const chunk = Buffer.alloc(chunkBytes);
  let rest = Buffer.alloc(0);
  for (let read; (read = fs.readSync(descriptor, chunk)) > 0; ) {
    rest = Buffer.concat([rest, chunk.subarray(0, read)]);
    for (let end; (end = rest.indexOf("\n")) >= 0; rest = rest.subarray(end + 1)) {
      yield rest.toString("utf8", 0, end);
    }
  }
  fs.closeSync(descriptor);
}

module.exports = { Journal };
