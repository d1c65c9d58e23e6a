/** Gives each job a worker of its own, and keeps one ready for the next. */

import type { Errand } from './viewer.js';
import type { Order, Reply } from './worker.js';

/** WebAssembly never gives memory back, so a worker is not kept after a job or an answer of this many bytes. */
const LARGE = 16 << 20;

export class Workers {
  readonly #module: WebAssembly.Module;
  #idle: Worker | undefined;

  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  start(job: Uint8Array, report: (fraction: number) => void): Errand {
    const worker = this.#idle ?? new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
    const size = job.length;
    let isBusy = true;
    this.#idle = undefined;
    const release = (isReusable: boolean): void => {
      if (!isBusy) return;
      isBusy = false;
      worker.onmessage = worker.onerror = null;
      if (isReusable && !this.#idle) this.#idle = worker;
      else worker.terminate();
    };
    const answer = new Promise<Uint8Array>((resolve, reject) => {
      worker.onerror = () => {
        release(false);
        reject(new Error('a worker could not be started; reload the page'));
      };
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if (typeof data === 'number') return report(data);
        release(typeof data !== 'string' && Math.max(size, data.length) < LARGE);
        if (typeof data === 'string') reject(new Error(data));
        else resolve(data);
      };
    });
    worker.postMessage({ module: this.#module, job } satisfies Order, [job.buffer]);
    return { answer, cancel: () => release(false) };
  }
}
