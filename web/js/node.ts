/** Node's own modules, reached in a way that bundlers leave alone. */

interface Modules {
  'node:fs/promises': typeof import('node:fs/promises');
  'node:worker_threads': typeof import('node:worker_threads');
}

/** @internal */
export function nodeModule<Name extends keyof Modules>(name: Name): Promise<Modules[Name]> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name) as Promise<Modules[Name]>;
}

export const isNode =
  typeof process === 'object' &&
  typeof (process.versions as object | undefined) === 'object' &&
  'node' in process.versions;
