import assert from 'node:assert/strict';
import { test } from 'node:test';

import init, { read } from 'loftsman';

import { bytesOf, PINS, RIG } from './cases.js';

// The package keeps its memory to itself, so it is caught as each instance starts.
let memory;
const { instantiate, Instance } = WebAssembly;
const caught = (instance) => ((memory = instance.exports.memory), instance);
WebAssembly.instantiate = (...all) => instantiate(...all).then(caught);
WebAssembly.Instance = new Proxy(Instance, { construct: (_, all) => caught(new Instance(...all)) });
await init();

test('a hundred files in a row take no more memory, with no free and no pause', () => {
  const files = [RIG, PINS, 'cad/can.igs', 'rhino/extrusions.3dm'].map(bytesOf);
  const open = (count) => {
    for (let k = 0; k < count; k++) {
      const file = files[k % files.length];
      read(file).tessellate({ tolerance: '0.1%' }).toGlb();
      assert.throws(() => read(file.subarray(0, 900)));
    }
    return [memory, memory.buffer.byteLength];
  };
  const [first, size] = open(2 * files.length);
  const [last, later] = open(100);
  assert.ok(first === last);
  assert.equal(later, size);
});

test('a model and its meshes outlive other files, growth, free and changes to their bytes', () => {
  const bytes = bytesOf(PINS);
  const model = read(bytes);
  const [coarse, fine] = [1, 0.05].map((tolerance) => model.tessellate({ tolerance }));
  const [glb, positions, copy] = [fine.toGlb(), fine.parts[0].positions, [...fine.parts[0].positions]];
  bytes.fill(0);
  const large = read('patch').tessellate({ segments: 1000 });
  const grown = memory.buffer.byteLength;
  large.free();
  assert.ok(memory.buffer.byteLength < grown / 4);
  assert.deepEqual([...positions], copy);
  assert.equal(coarse.triangles.length, 3 * coarse.triangleCount);
  model.free();
  assert.deepEqual(fine.toGlb(), glb);
  assert.deepEqual(model.tessellate({ tolerance: 1 }).parts, coarse.parts);
});
