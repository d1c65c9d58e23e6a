/** Starts the machine's own Chromium, with WebGL 2 and WebGPU in software. */

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const FLAGS = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

// Without the last two, a WebGPU canvas never reaches the screen.
const WEBGPU_FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
];

/**
 * Takes the program that `CHROMIUM` names, or else the first on the PATH.
 *
 * @param {{ webGpu?: boolean, flags?: string[] }} [options]
 * @returns {Promise<import('playwright-core').Browser>}
 */
export function launchChromium({ webGpu = true, flags = [] } = {}) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const places = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? places.find((place) => existsSync(place));
  if (!executablePath) throw new Error('Chromium is not on the PATH; install it, or set CHROMIUM to the program');
  return chromium.launch({ executablePath, args: [...FLAGS, ...(webGpu ? WEBGPU_FLAGS : []), ...flags] });
}
