/**
 * Times the package and occt-import-js from the bytes of a CAD file to its arrays, in turns: occt.js TABLE FOLDER.
 *
 * benches/peers/comparison.py describes TABLE and the limits. Each time is the least of the rounds.
 * It is processor time, since on a busy machine the clock favours whichever is shorter.
 */

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';

import init, { read } from '../dist/package/index.js';

const ROUNDS = 3;

const require = createRequire(import.meta.url);
const [table, folder] = process.argv.slice(2);
if (!table || !folder) throw new Error('usage: node occt.js TABLE FOLDER');

/** @typedef {{ file: string, bytes: Uint8Array, tolerance: number, angle: number }} Job */

/** @type {(job: Job) => number} */
function ours({ bytes, tolerance, angle }) {
  return read(bytes, { showHidden: true }).tessellate({ tolerance, maxAngle: (angle * 180) / Math.PI }).triangleCount;
}

/** @type {(job: Job) => number} */
function theirs({ file, bytes, tolerance, angle }) {
  // OpenCASCADE divides edges at half of its angular deflection.
  const angularDeflection = 2 * angle;
  const settings = { linearDeflectionType: 'absolute_value', linearDeflection: tolerance, angularDeflection };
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

/** @type {(time: number, triangles: number) => string} */
function cell(time, triangles) {
  return `${time.toFixed(1).padStart(8)} ms ${String(triangles).padStart(7)} triangles`;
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
  const [file = '', tolerance, angle] = row.split('\t');
  if (!angle) throw new Error(`${table} has no angle for ${file}`);
  const job = { file, bytes: readFileSync(join(folder, file)), tolerance: Number(tolerance), angle: Number(angle) };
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
for (const { file, own, other, first } of jobs) {
  console.log(`${cell(own, first.own.triangles)}  ${cell(other, first.other.triangles)}  ${basename(file)}`);
}
console.log(`times as fast: ${summary(jobs.map(({ own, other }) => other / own))}`);
console.log(`in the first round alone: ${summary(jobs.map(({ first }) => first.other.time / first.own.time))}`);
console.log(
  `fraction of its triangles: ${summary(jobs.map(({ first }) => first.own.triangles / first.other.triangles))}`,
);
const peer = join(require.resolve('occt-import-js'), '..');
console.log(`gzipped: ${gzipped(join(import.meta.dirname, '../dist/package'))} against ${gzipped(peer)}`);
