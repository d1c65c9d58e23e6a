/** Serves dist/site on localhost until it is stopped: serve-site.js [PORT]. */

import { fileURLToPath } from 'node:url';

import { serve } from './server.js';

const USUAL_PORT = 8080;

const [folder, asked] = [fileURLToPath(new URL('../dist/site', import.meta.url)), process.argv[2]];
try {
  const server = await (asked ? serve(folder, Number(asked)) : serve(folder, USUAL_PORT).catch(() => serve(folder)));
  console.log(`The viewer is at ${server.url}; Ctrl+C stops it.`);
} catch (error) {
  console.error(`error: the site cannot be served on port ${asked}: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
