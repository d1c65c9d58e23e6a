/** Serves a folder on localhost, as any static host would: with no special headers. */

import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join, resolve, sep } from 'node:path';

/** @type {Record<string, string>} */
const TYPES = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/**
 * @param {string} folder
 * @param {number} [port] By default, any that is free.
 * @returns {Promise<{ url: string, close: () => void }>} The URL ends in a slash.
 */
export async function serve(folder, port = 0) {
  const server = createServer((request, response) => {
    fileAt(resolve(folder), request.url ?? '/').then(
      ({ type, body }) => response.writeHead(200, { 'Content-Type': type, 'Content-Length': body.length }).end(body),
      () => response.writeHead(404, { 'Content-Type': 'text/plain' }).end('not found'),
    );
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const address = /** @type {import('node:net').AddressInfo} */ (server.address());
  return { url: `http://localhost:${address.port}/`, close: () => server.close().closeAllConnections() };
}

/**
 * @param {string} root
 * @param {string} url
 * @returns {Promise<{ type: string, body: Buffer }>}
 */
async function fileAt(root, url) {
  const path = decodeURIComponent(new URL(url, 'http://localhost').pathname);
  const file = join(root, path, path.endsWith('/') ? 'index.html' : '');
  if (!file.startsWith(root + sep)) throw new Error('outside the folder');
  return { type: TYPES[extname(file)] ?? 'application/octet-stream', body: await readFile(file) };
}
