/**
 * The one instance of the module.
 *
 * It holds only the model and the mesh that were used last. Every other keeps what it was made from, and is made again
 * when it is needed. So memory does not wait for finalizers, and an instance that has trapped can be thrown away.
 */

import { compiled } from './compile.js';
import initCore, * as core from './core.js';
import { type Failure, fromFailure, LoftsmanError, messageOf } from './error.js';
import * as host from './host.js';
import type { Diagnostic, ProgressOptions, WasmSource, WriteOptions } from './types.js';

/** WebAssembly's memory cannot shrink, so `free` replaces an instance that has more bytes than this. */
const MOST_IDLE_MEMORY = 64 << 20;

/** How to make a model or a mesh within the instance. */
export interface Recipe {
  /** Stands for it without keeping its file alive. */
  readonly id: symbol;
  /** For a mesh. */
  readonly model?: Recipe;
  make(isWatched: boolean): void;
}

let starting: Promise<void> | undefined;
let state: 'absent' | 'idle' | 'busy' | 'spent' = 'absent';
let held: { model?: symbol; mesh?: symbol } = {};

/**
 * Loads the WebAssembly module. It must finish before `read`, and may be called again.
 *
 * @param source Only for a `loftsman.wasm` that is not beside the package's scripts.
 */
export function init(source?: WasmSource | Promise<WasmSource>): Promise<void> {
  starting ??= compiled(source)
    .then((module) => initCore({ module_or_path: module }))
    .then(
      () => void (state = 'idle'),
      (cause: unknown) => {
        starting = undefined;
        if (cause instanceof LoftsmanError) throw cause;
        throw new LoftsmanError('load', `loftsman.wasm cannot be started: ${messageOf(cause)}`, { cause });
      },
    );
  return starting;
}

/** Does some work with this model or mesh in the instance. */
export function using<T>(recipe: Recipe, work: () => T, onProgress?: ProgressOptions['onProgress']): T {
  return call(() => (hold(recipe, onProgress !== undefined), work()), onProgress).result;
}

/** As `using`, for work that makes a file. */
export function writing(
  recipe: Recipe,
  write: () => Uint8Array,
  { onDiagnostic = warn }: WriteOptions,
): Uint8Array<ArrayBuffer> {
  const { result, diagnostics = '[]' } = call(() => (hold(recipe, false), write()));
  for (const diagnostic of JSON.parse(diagnostics) as Diagnostic[]) onDiagnostic(diagnostic);
  return result as Uint8Array<ArrayBuffer>;
}

/** Empties the instance, if it holds this model or this mesh's. */
export function release(recipe: Recipe): void {
  if (state !== 'idle' || held.model !== (recipe.model ?? recipe).id) return;
  held = {};
  // An instance that has started only gives its exports.
  const { memory } = core.initSync(undefined as never);
  if (memory.buffer.byteLength > MOST_IDLE_MEMORY) replace();
  else call(core.clear);
}

function warn({ message }: Diagnostic): void {
  console.warn('loftsman: %s', message);
}

function hold(recipe: Recipe, isWatched: boolean): void {
  const slot = recipe.model ? 'mesh' : 'model';
  if (held[slot] === recipe.id) return;
  if (recipe.model) {
    hold(recipe.model, isWatched);
    held.mesh = undefined;
  } else {
    held = {};
    core.clear();
  }
  recipe.make(isWatched);
  held[slot] = recipe.id;
}

function call<T>(work: () => T, onProgress?: ProgressOptions['onProgress']): { result: T; diagnostics?: string } {
  if (state === 'spent') replace();
  if (state === 'absent') throw new LoftsmanError('usage', 'the module is not loaded yet; `await init()` first');
  if (state === 'busy') throw new LoftsmanError('usage', 'Loftsman cannot be called from within `onProgress`');
  if (state === 'spent') throw new LoftsmanError('out-of-memory', 'there is no memory to start the module again');
  const exchange = host.begin(onProgress);
  state = 'busy';
  let result: T;
  try {
    result = work();
    state = 'idle';
  } catch (thrown) {
    // Rust's own errors come as JSON. After anything else, its stack and heap are in no known state.
    state = typeof thrown === 'string' ? 'idle' : 'spent';
    if (typeof thrown !== 'string') {
      replace();
      throw fromTrap(thrown, exchange.panic);
    }
    throw exchange.stopped ? exchange.stopped.reason : fromFailure(JSON.parse(thrown) as Failure);
  } finally {
    host.end();
  }
  if (exchange.stopped) throw exchange.stopped.reason;
  return { result, diagnostics: exchange.diagnostics };
}

function replace(): void {
  held = {};
  try {
    core.__wbg_reset_state();
    state = 'idle';
  } catch {
    // The next call tries again.
    state = 'spent';
  }
}

function fromTrap(cause: unknown, panic: string | undefined): LoftsmanError {
  // Rust aborts without a panic only when an allocation fails; `Vec` and bytemuck also have panics for that.
  const isOutOfMemory = panic
    ? /capacity overflow|`Err` value: \(\)/.test(panic)
    : /unreachable|allocat|out of memory/i.test(messageOf(cause));
  if (isOutOfMemory) {
    return new LoftsmanError('out-of-memory', 'out of memory; ask for a coarser mesh, or read a smaller file', {
      cause,
    });
  }
  return new LoftsmanError('internal', `a fault in Loftsman: ${panic ?? messageOf(cause)}`, { cause });
}
