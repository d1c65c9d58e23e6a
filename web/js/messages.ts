/** What the loader and its worker say to each other. */

import type { Failure } from './error.js';
import type { Mesh } from './mesh.js';
import type { MeshOptions, Progress, ReadOptions, Triangles } from './types.js';

export interface Job {
  module: WebAssembly.Module;
  bytes: Uint8Array<ArrayBuffer>;
  reading: ReadOptions;
  meshing: MeshOptions;
}

/** A mesh's data, without its methods and its flat buffers. */
export type MeshData = Omit<Mesh, keyof Triangles | 'toGlb' | 'write' | 'free'>;

export type Reply = { progress: Progress } | { mesh: MeshData } | { failure: Failure };
