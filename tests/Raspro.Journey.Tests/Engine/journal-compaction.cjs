// @ts-check
// Rewrites 40 rows of 100 KB until the journal has been compacted three times, then reads it back.
// Usage: node journal-compaction.cjs FILE
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { setImmediate: nextTurn } = require("node:timers/promises");
const { Journal } = require("../../../functions/Raspro.LocalHost/Azurite/journal.cjs");

async function main() {
  const file = process.argv[2];
  const rows = new Map();
  const journal = new Journal(file, () => {}, () => rows, 1 << 20);
  let [compactions, duringCompaction, inode] = [0, 0, fs.statSync(file).ino];
  for (let i = 0; compactions < 3; i++) {
    assert.ok(i < 1000, "The journal was not compacted.");
    rows.set(i % 40, `é${i}`.padEnd(100_000));
    journal.add([i % 40, rows.get(i % 40)]);
    await nextTurn();
    duringCompaction += Number(fs.existsSync(`${file}~`));
    compactions += Number(inode !== (inode = fs.statSync(file).ino));
  }

  const saved = new Map();
  new Journal(file, ([key, value]) => saved.set(key, value), () => saved);
  assert.ok(duringCompaction > 0, "No change overlapped a compaction.");
  assert.ok([...rows].every(([key, value]) => saved.get(key) === value), "A change was lost.");
}

void main();
