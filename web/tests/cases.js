/** The project's test files, and measures of a mesh that owe nothing to the package. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const checkout = process.env.LOFTSMAN_CHECKOUT;
export const pathOf = (name) => join(checkout, 'tests/cases', name);
export const bytesOf = (name) => readFileSync(pathOf(name));

/** Two cylinders, of 3π cubic inches each. */
export const PINS = 'cad/pins.step';
export const PINS_VOLUME = 6 * Math.PI * 25.4 ** 3;

/** 163 instances of 6 parts, of which 6 are windows. */
export const RIG = 'cad/assemblies/rig.step';
export const RIG_BOX = [-70, -70, -10, 330, 210, 52.5];

export function assertNear(found, right, allowed) {
  const [all, rights] = [[found].flat(), [right].flat()];
  assert.equal(all.length, rights.length);
  assert.ok(
    all.every((value, k) => Math.abs(value - rights[k]) <= allowed),
    `${found} is not ${right} ± ${allowed}`,
  );
}

export function* corners({ positions, triangles }) {
  for (let at = 0; at < triangles.length; at += 3) {
    yield [0, 1, 2].map((k) => [...positions.subarray(3 * triangles[at + k], 3 * triangles[at + k] + 3)]);
  }
}

export function volumeOf(mesh) {
  let sum = 0;
  for (const [a, b, c] of corners(mesh)) {
    for (const k of [0, 1, 2]) sum += a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]);
  }
  return sum / 6;
}

/** Whether each edge is walked as often one way as the other. */
export function isClosed(mesh) {
  const open = new Map();
  const add = (key, count) => open.set(key, (open.get(key) ?? 0) + count);
  for (const triangle of corners(mesh)) {
    triangle.forEach((from, k) => {
      add(`${from} ${triangle[(k + 1) % 3]}`, 1);
      add(`${triangle[(k + 1) % 3]} ${from}`, -1);
    });
  }
  return open.size > 0 && [...open.values()].every((count) => count === 0);
}

export function leavesOf(node) {
  return node.part === null ? node.children.flatMap(leavesOf) : [node];
}

/** Runs a module in a new process, and gives what it prints. */
export function runNode(script, flags = [], options = {}) {
  return execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], {
    encoding: 'utf8',
    ...options,
  });
}
