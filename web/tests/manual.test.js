import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';

import typescript from 'typescript';

import { runNode } from './cases.js';
import { exampleFolder, nodeExamples, pageExample } from './examples.js';

test("the manual's examples run under Node", () => {
  const cwd = exampleFolder();
  const [report, list] = nodeExamples.map((code) => runNode(code, [], { cwd }));
  assert.ok(Number(/^\d+ triangles, within (.*) mm$/m.exec(report)[1]) <= 0.02);
  assert.equal(readFileSync(join(cwd, 'part.glb'), 'latin1').slice(0, 4), 'glTF');
  assert.equal(list.match(/window: \d+ triangles/g).length, 6);
  assert.doesNotMatch(list, /fastener/);
});

test('the packed types take right calls and refuse wrong ones', () => {
  const file = join(exampleFolder(), 'use.ts');
  const use = `
    import init, { LoftsmanError, read, type Mesh, type SceneNode } from 'loftsman';
    await init();
    const mesh: Mesh = read(new ArrayBuffer(0), { unit: 'in', hide: ['a'] }).tessellate({ tolerance: '1%' });
    export const all: [SceneNode, Float32Array, Blob] = [mesh.tree, mesh.positions, new Blob([mesh.toGlb()])];
    export const isFormat = (error: unknown) => error instanceof LoftsmanError && error.code === 'format';
    // @ts-expect-error
    read('teapot').tessellate({ max_angle: 1 });
    // @ts-expect-error
    mesh.write('stl', { quantize: true });`;
  writeFileSync(file, pageExample + use);
  const options = { strict: true, types: [], target: 'es2022', module: 'nodenext' };
  const program = typescript.createProgram([file], typescript.convertCompilerOptionsFromJson(options).options);
  const own = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName === file || fileName.includes('/node_modules/loftsman/'));
  const errors = own.flatMap((source) => program.getSemanticDiagnostics(source));
  assert.deepEqual(
    errors.map(({ messageText }) => messageText),
    [],
  );
});

test('the scripts and the module are at most half the size of occt-import-js, gzipped', () => {
  const gzipped = (folder) => {
    const names = readdirSync(folder).filter((name) => /\.(js|wasm)$/.test(name));
    assert.ok(names.some((name) => name.endsWith('.wasm')));
    return names.reduce((sum, name) => sum + gzipSync(readFileSync(join(folder, name))).length, 0);
  };
  const peer = join(process.env.LOFTSMAN_CHECKOUT, 'web/node_modules/occt-import-js/dist');
  const [size, limit] = [gzipped('../node_modules/loftsman'), gzipped(peer) / 2];
  assert.ok(size <= limit, `${size} bytes, for a limit of ${limit}`);
});
