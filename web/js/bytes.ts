/** Views of whatever holds bytes. */

/** `undefined` for anything else. It goes by the tag, since a buffer from another realm fails `instanceof`. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  const isView = ArrayBuffer.isView(value);
  if (!isView && !/^\[object (Shared)?ArrayBuffer\]$/.test(Object.prototype.toString.call(value))) return undefined;
  // No view can be made of a buffer that has been transferred.
  if ((value as ArrayBuffer).byteLength === 0) return new Uint8Array();
  return isView
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value as ArrayBuffer);
}
