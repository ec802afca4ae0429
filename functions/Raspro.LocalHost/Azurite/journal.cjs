// @ts-check
"use strict";

const fs = require("node:fs");

const header = '{"format":1}';
const chunkBytes = 1 << 20;

/**
 * An append-only file of changes. Each line holds all changes of one turn of the event loop, which is as long as
 * a table batch takes, so a crash keeps a batch whole or not at all.
 */
class Journal {
  /** @type {string[]} */
  #pending = [];
  /** Lines written while a compaction is under way. @type {string[] | null} */
  #sinceSnapshot = null;
  #descriptor = -1;
  #bytes = 0;
  #compactAtBytes = 0;
  #file;
  #snapshot;
  #slackBytes;

  /**
   * @param {string} file
   * @param {(change: any) => void} replay Is given each saved change, in order.
   * @param {() => Iterable<unknown>} snapshot Lists changes that rebuild the present state.
   * @param {number} slackBytes The file is compacted once it is this much over twice its last compact size.
   */
  constructor(file, replay, snapshot, slackBytes = 64 << 20) {
    this.#slackBytes = slackBytes;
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
    Array.from(this.#compact());
  }

  /** @param {unknown} change */
  add(change) {
    if (this.#pending.push(JSON.stringify(change)) === 1) {
      setImmediate(() => this.#flush());
    }
  }

  // A failed write, as on a full disk, ends the process: it must not go on acknowledging what it cannot keep.
  #flush() {
    const line = `[${this.#pending.splice(0).join(",")}]\n`;
    this.#bytes += write(this.#descriptor, line);
    if (this.#sinceSnapshot) {
      this.#sinceSnapshot.push(line);
    } else if (this.#bytes > this.#compactAtBytes) {
      const steps = this.#compact();
      const step = () => steps.next().done || setImmediate(step);
      step();
    }
  }

  /** Rewrites the file without its dead changes. It yields between chunks, so that requests need not wait for it. */
  *#compact() {
    const changes = [...this.#snapshot()];
    this.#sinceSnapshot = [];
    const draft = fs.openSync(`${this.#file}~`, "w");
    let [bytes, text] = [0, `${header}\n`];
    for (const change of changes) {
      text += `[${JSON.stringify(change)}]\n`;
      if (text.length > chunkBytes) {
        bytes += write(draft, text);
        text = "";
        fs.fdatasyncSync(draft);
        yield;
      }
    }

    bytes += write(draft, text + this.#sinceSnapshot.join(""));
    fs.fsyncSync(draft);
    if (this.#descriptor >= 0) {
      fs.closeSync(this.#descriptor);
    }

    fs.renameSync(`${this.#file}~`, this.#file);
    [this.#descriptor, this.#bytes, this.#compactAtBytes, this.#sinceSnapshot] = [draft, bytes, 2 * bytes + this.#slackBytes, null];
  }
}

/** Returns the number of bytes. @param {number} descriptor @param {string} text */
function write(descriptor, text) {
  const bytes = Buffer.from(text);
  fs.writeFileSync(descriptor, bytes);
  return bytes.length;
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
