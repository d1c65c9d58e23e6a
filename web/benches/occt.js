/**
 * Times the package and occt-import-js from the bytes of a CAD file to its arrays, in turns: occt.js TABLE FOLDER.
 *
 * TABLE is tab-separated, with the columns `file` and `tolerance_mm` first. Each time is the least of the rounds.
 * It is processor time, since on a busy machine the clock favours whichever is shorter.
 */

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import init, { read } from '../dist/package/index.js';

const ROUNDS = 3;
const ANGLE = 0.5;

const require = createRequire(import.meta.url);
const [table, folder] = process.argv.slice(2);
if (!table || !folder) throw new Error('usage: node occt.js TABLE FOLDER');

/** @typedef {{ file: string, bytes: Uint8Array, tolerance: number }} Job */

/** @type {(job: Job) => number} */
function ours({ bytes, tolerance }) {
  return read(bytes).tessellate({ tolerance }).triangleCount;
}

/** @type {(job: Job) => number} */
function theirs({ file, bytes, tolerance }) {
  const settings = { linearDeflectionType: 'absolute_value', linearDeflection: tolerance, angularDeflection: ANGLE };
  /** @type {{ meshes?: { index: { array: number[] } }[] }} */
  const { meshes = [] } = occt[/\.ige?s$/i.test(file) ? 'ReadIgesFile' : 'ReadStepFile'](bytes, settings);
  return meshes.reduce((sum, mesh) => sum + mesh.index.array.length / 3, 0);
}

/** @type {(mesher: (job: Job) => number, job: Job) => { time: number, triangles: number }} */
function timed(mesher, job) {
  const started = process.cpuUsage();
  const triangles = mesher(job);
  const { user, system } = process.cpuUsage(started);
  return { time: (user + system) / 1000, triangles };
}

/** @type {(ratios: number[]) => string} */
function summary(ratios) {
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2));
  return `${mean.toFixed(2)} in the geometric mean of ${ratios.length}, from ${least} to ${most}`;
}

/** @type {(place: string) => string} */
function gzipped(place) {
  const names = readdirSync(place).filter((name) => /\.(js|wasm)$/.test(name));
  const bytes = names.reduce((sum, name) => sum + gzipSync(readFileSync(join(place, name))).length, 0);
  return `${(bytes / 1000).toFixed(0)} kB`;
}

await init();
const occt = await require('occt-import-js')({ print() {} });
const rows = readFileSync(table, 'utf8').trim().split('\n').slice(1);
const jobs = rows.map((row) => {
  const [file = '', tolerance] = row.split('\t');
  const job = { file, bytes: readFileSync(join(folder, file)), tolerance: Number(tolerance) };
  const first = { own: timed(ours, job), other: timed(theirs, job) };
  if (first.other.triangles === 0) throw new Error(`occt-import-js gives no triangle for ${file}`);
  return { ...job, first, own: first.own.time, other: first.other.time };
});
for (let round = 1; round < ROUNDS; round++) {
  for (const job of jobs) {
    job.own = Math.min(job.own, timed(ours, job).time);
    job.other = Math.min(job.other, timed(theirs, job).time);
  }
}
for (const { file, own, other } of jobs) {
  const cells = [own, other, other / own].map((value) => value.toFixed(1).padStart(8));
  console.log(`${file.padEnd(29)} ${cells[0]} ms ${cells[1]} ms ${cells[2]} ×`);
}
console.log(`times as fast: ${summary(jobs.map(({ own, other }) => other / own))}`);
console.log(`in the first round alone: ${summary(jobs.map(({ first }) => first.other.time / first.own.time))}`);
console.log(`share of its triangles: ${summary(jobs.map(({ first }) => first.own.triangles / first.other.triangles))}`);
const peer = join(require.resolve('occt-import-js'), '..');
console.log(`gzipped: ${gzipped(join(import.meta.dirname, '../dist/package'))} against ${gzipped(peer)}`);
