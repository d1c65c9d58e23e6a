/** Fetches a file, with progress. */

import { LoftsmanError, messageOf } from './error.js';

/** `onProgress` gets the bytes so far and in all; the latter is 0 if the server does not tell. */
export async function download(
  url: string,
  request: RequestInit & { signal: AbortSignal },
  onProgress: (loaded: number, total: number) => void,
): Promise<Uint8Array<ArrayBuffer>> {
  const fail = (cause: unknown): never => {
    request.signal.throwIfAborted();
    throw new LoftsmanError('load', `${url} cannot be fetched: ${messageOf(cause)}`, { cause });
  };
  const response = await fetch(url, request).catch(fail);
  if (!response.ok) fail(`the server answered ${String(response.status)}`);
  // The length of a compressed answer is not that of what arrives here.
  const total = response.headers.has('Content-Encoding') ? 0 : Number(response.headers.get('Content-Length'));
  const reader = response.body?.getReader();
  const chunks: Uint8Array[] = [];
  let loaded = 0;
  while (reader) {
    const { value } = await reader.read().catch(fail);
    if (!value) break;
    chunks.push(value);
    loaded += value.length;
    onProgress(loaded, loaded <= total ? total : 0);
  }
  const bytes = new Uint8Array(loaded);
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}
