/**
 * Opens a STEP file of 50 MB: large.js FILE TOLERANCE.
 *
 * It is FILE's entities again and again under new numbers, so that no part is an instance of another.
 */

import { readFileSync } from 'node:fs';

import init, { read } from '../dist/package/index.js';

const LEAST_BYTES = 50e6;
const ROUNDS = 3;

/** @type {(source: string) => Buffer} */
function repeated(source) {
  const [, head = '', data = '', tail = ''] = /^(.*?DATA;)(.*)(ENDSEC;.*)$/s.exec(source.replaceAll('\r', '')) ?? [];
  const step = [...data.matchAll(/#(\d+)/g)].reduce((most, [, number]) => Math.max(most, Number(number)), 0);
  const pieces = [Buffer.from(head)];
  for (let copy = 0, length = 0; length < LEAST_BYTES; copy++) {
    const piece = Buffer.from(data.replace(/#(\d+)/g, (_, number) => `#${Number(number) + copy * step}`));
    pieces.push(piece);
    length += piece.length;
  }
  return Buffer.concat([...pieces, Buffer.from(tail)]);
}

const [file, tolerance] = process.argv.slice(2);
if (!file || !tolerance) throw new Error('usage: node large.js FILE TOLERANCE');
const bytes = repeated(readFileSync(file, 'utf8'));
await init();
for (let round = 0; round < ROUNDS; round++) {
  const started = process.cpuUsage();
  const mesh = read(bytes).tessellate({ tolerance: Number(tolerance) });
  const { user, system } = process.cpuUsage(started);
  const seconds = ((user + system) / 1e6).toFixed(2);
  const peak = (process.resourceUsage().maxRSS / 1024).toFixed(0);
  const outcome = `${mesh.triangleCount} triangles, limits ${mesh.limitsMet ? 'met' : 'missed'}`;
  console.log(
    `${(bytes.length / 1e6).toFixed(1)} MB: ${outcome}, ${seconds} s of processor time, the process's peak ${peak} MiB`,
  );
}
