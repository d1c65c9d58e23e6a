/** What WebAssembly calls. Nothing may be thrown from here, since that would leave Rust's frames half done. */

import type { Progress, ProgressOptions } from './types.js';

const PHASES = ['reading', 'sewing', 'meshing'] as const;

/** The listener hears of each step of this size, and of smaller ones after so many milliseconds. */
const LEAST_STEP = 0.01;
const LONGEST_SILENCE = 100;

/** What passes between one call into WebAssembly and its caller, besides the result. */
interface Exchange extends ProgressOptions {
  told?: Progress & { time: number };
  stopped?: { reason: unknown };
  panic?: string;
  diagnostics?: string;
}

let exchange: Exchange = {};

export function begin(onProgress: ProgressOptions['onProgress']): Exchange {
  return (exchange = { onProgress });
}

export function end(): void {
  exchange = {};
}

/** Whether to go on. */
export function advance(index: number, fraction: number): boolean {
  const { told, stopped, onProgress } = exchange;
  if (stopped) return false;
  const phase = PHASES[index] ?? 'meshing';
  const time = Date.now();
  const isNear = told?.phase === phase && Math.abs(fraction - told.fraction) < LEAST_STEP && fraction < 1;
  if (isNear && time - told.time < LONGEST_SILENCE) return true;
  exchange.told = { phase, fraction, time };
  try {
    onProgress?.({ phase, fraction });
    return true;
  } catch (reason) {
    exchange.stopped = { reason };
    return false;
  }
}

export function panicked(message: string): void {
  exchange.panic = message;
}

export function diagnose(diagnostics: string): void {
  exchange.diagnostics = diagnostics;
}
