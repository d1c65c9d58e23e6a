/** Reads, meshes and writes for the viewer, with the same program as the page. */

import init, { serve } from './viewer.js';

export interface Order {
  module: WebAssembly.Module;
  job: Uint8Array;
}

/** The fraction that is done, the answer, or why there is none. */
export type Reply = number | Uint8Array | string;

const STOPPED = 'the work ran out of memory, or met a fault in Loftsman';

async function answer({ module, job }: Order): Promise<void> {
  try {
    await init({ module_or_path: module });
    const bytes = serve(job);
    postMessage(bytes, { transfer: [bytes.buffer] });
  } catch (error) {
    postMessage(`${STOPPED} (${String(error)})`);
  }
}

addEventListener('message', ({ data }: MessageEvent<Order>) => void answer(data));
