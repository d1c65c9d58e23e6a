/** The JavaScript of the manual, and the files that it opens. */

import { copyFileSync, mkdtempSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

import { checkout, pathOf, PINS, RIG } from './cases.js';

const manual = readFileSync(join(checkout, 'docs/web.md'), 'utf8');
const all = [...manual.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

export const pageExample = all.find((code) => code.includes('document.'));
export const nodeExamples = all.filter((code) => code !== pageExample);

/** A new folder in the project, with the files that the examples name. */
export function exampleFolder() {
  const folder = resolve(mkdtempSync('../example-'));
  copyFileSync(pathOf(PINS), join(folder, 'part.step'));
  copyFileSync(pathOf(RIG), join(folder, 'assembly.step'));
  return folder;
}
