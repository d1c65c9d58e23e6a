import assert from 'node:assert/strict';
import { test } from 'node:test';

import init, { LoftsmanError, read } from 'loftsman';

import { bytesOf, PINS, runNode } from './cases.js';

await init();

function assertRefused(work, code, message) {
  assert.throws(work, { name: 'LoftsmanError', code, message });
  assert.equal(read('patch').tessellate({ segments: 2 }).triangleCount, 8);
}

test('a file that is no model is refused with its cause', () => {
  assertRefused(() => read(new Uint8Array()), 'format', /empty/);
  assertRefused(() => read(Buffer.from('Dear reader, this is a letter.')), 'format', /format is not known/);
  assertRefused(() => read(bytesOf(PINS).subarray(0, 2000), { name: 'cut.step' }), 'format', /^cut\.step/);
  assert.throws(() => read(Buffer.from('v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n')), { line: 4 });
  assertRefused(() => read('part.step'), 'options', /teapot.*as its bytes/);
  for (const source of [undefined, null, 7, [1, 2], {}, new Blob([])])
    assertRefused(() => read(source), 'options', /needs a Uint8Array/);
});

test('options that are unknown or make no sense are refused by name', () => {
  const model = read('teapot');
  const bad = [
    [{ tolerence: 1 }, /no option `tolerence`; it has tolerance/],
    [{ max_angle: 1 }, /no option `max_angle`/],
    [{ toString: 1 }, /no option/],
    ...[0, -1, NaN, Infinity, 1n, {}].map((tolerance) => [{ tolerance }, /`tolerance` must be/]),
    ...['%', 'x%', '0,1'].map((tolerance) => [{ tolerance }, /`tolerance`: .* is not a finite number/]),
    [{ tolerance: '-1%' }, /`tolerance`: it must be greater than 0/],
    [{ segments: 2.5 }, /whole number/],
    [{ offSurface: 'yes' }, /true or false/],
    [{ method: 'gpu' }, /only for drawing/],
    [{ method: 'best' }, /`method`: it must be one of adaptive, uniform/],
    [{ method: 'adaptive', segments: 2 }, /uniform grid/],
    [{ method: 'uniform', minAngle: 10 }, /for the method adaptive/],
    [{ minAngle: 40 }, /up to 25/],
    [0.01, /must be an object/],
  ];
  for (const [options, message] of bad) assertRefused(() => model.tessellate(options), 'options', message);
  assertRefused(() => read(bytesOf(PINS), { unit: 'yard' }), 'options', /`unit`: it must be one of mm, cm, m, in, ft/);
  assertRefused(() => read(bytesOf(PINS), { part: 'wheel' }), 'options', /wheel/);
  const mesh = model.tessellate({ tolerance: 0.1, maxAngle: undefined });
  assertRefused(() => mesh.write('fbx'), 'options', /format must be one of/);
  assertRefused(() => mesh.write('stl', { quantize: true }), 'options', /stl has no option `quantize`/);
  assertRefused(() => mesh.toGlb({ up: [0, 0, 0] }), 'options', /direction/);
});

test('counts beyond 32 bits do not wrap round', () => {
  const patch = read('patch');
  for (const segments of [2 ** 16, 2 ** 32 + 2, 1e30])
    assertRefused(() => patch.tessellate({ segments }), 'budget', /budget/);
  assertRefused(() => patch.tessellate({ tolerance: 1e-12 }), 'budget', /budget/);
  assert.equal(patch.tessellate({ segments: 3, maxTriangles: 2 ** 32 + 1 }).triangleCount, 18);
  // 50 bytes for each of 2³¹ + 1 triangles are 50 bytes, in 32 bits.
  const stl = Buffer.alloc(84 + 50);
  stl.writeUInt32LE(2 ** 31 + 1, 80);
  [0, 0, 0, 1, 0, 0, 0, 1, 0].forEach((value, k) => stl.writeFloatLE(value, 96 + 4 * k));
  assertRefused(() => read(stl, { name: 'one.stl' }), 'format', /2147483649/);
});

test('a damaged file gives a mesh or a plain error', () => {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % (2 ** 31 - 1)) % limit;
  const patch = read('patch').tessellate({ segments: 2 });
  const files = [PINS, 'cad/can.igs', 'rhino/extrusions.3dm', 'cad/assemblies/can_zip.stpZ'].map(bytesOf);
  for (const file of [...files, patch.write('ply'), patch.write('stl')]) {
    for (let round = 0; round < 60; round++) {
      const bytes = Uint8Array.from(round % 4 ? file : file.subarray(0, below(file.length)));
      bytes[below(bytes.length)] = round % 2 ? 255 : 48 + below(10);
      try {
        assert.ok(read(bytes).tessellate({ tolerance: '1%' }).triangleCount > 0);
      } catch (error) {
        assert.ok(error instanceof LoftsmanError && ['format', 'empty', 'budget'].includes(error.code), error);
      }
    }
  }
});

test('after running out of memory, what was made before still works', () => {
  const script = `
    import init, { read } from 'loftsman';
    await init();
    const patch = read('patch'), mesh = patch.tessellate({ segments: 2 });
    for (const work of [() => patch.tessellate({ segments: 2000 }), () => read(new Uint8Array(100e6))]) {
      try { work(); } catch (error) { console.log(error instanceof Error, error.code); }
      console.log(mesh.write('stl').length, patch.tessellate({ segments: 3 }).triangleCount);
    }`;
  assert.equal(runNode(script, ['--wasm-max-mem-pages=1024']), `true out-of-memory\n${84 + 8 * 50} 18\n`.repeat(2));
});

test('after a fault in the middle of the work, the module works on', (context) => {
  const model = read(bytesOf(PINS));
  const before = model.tessellate().toGlb();
  // The clock is read from within Rust's frames, and this throw goes through them as a trap would.
  const clock = context.mock.method(Date, 'now', () => assert.fail('no clock'));
  assert.throws(() => model.tessellate({ onProgress() {} }), { code: 'internal', message: /no clock/ });
  clock.mock.restore();
  assert.deepEqual(model.tessellate().toGlb(), before);
});

test('read before init is refused, and init can be tried again', () => {
  const script = `
    import init, { read } from 'loftsman';
    try { read('patch'); } catch (error) { console.log(error.code); }
    await init('missing.wasm').catch((error) => console.log(error.code));
    await Promise.all([init(new URL(import.meta.resolve('loftsman/loftsman.wasm'))), init()]);
    console.log(read('teapot').faceCount);`;
  assert.equal(runNode(script), 'usage\nload\n32\n');
});
