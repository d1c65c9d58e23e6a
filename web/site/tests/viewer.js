/** Drives the built site in Chromium, as a visitor would. */

import assert from 'node:assert/strict';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

import { PNG } from 'pngjs';

/** As for the renderer's own screenshots: a pixel differs by a byte, and a picture by a share of its pixels. */
const BYTE_SLACK = 16;
const PIXEL_SLACK = 0.003;

const PATIENCE = 240_000;

export const pathOf = (name) => fileURLToPath(new URL(`../../../${name}`, import.meta.url));

export function shareThatDiffers(a, b) {
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  let count = 0;
  for (let at = 0; at < a.data.length; at += 4) {
    count += [0, 1, 2].some((channel) => Math.abs(a.data[at + channel] - b.data[at + channel]) > BYTE_SLACK);
  }
  return count / (a.width * a.height);
}

export class Viewer {
  /** What went wrong in the page, and each request that it made. */
  problems = [];
  requests = [];

  static async open(browser, url, options = {}) {
    const viewer = new Viewer();
    const context = await browser.newContext({ viewport: { width: 1024, height: 576 }, ...options });
    context.setDefaultTimeout(PATIENCE);
    context.on('request', (request) => viewer.requests.push(`${request.method()} ${request.url()}`));
    viewer.page = await context.newPage();
    viewer.page.on('pageerror', (error) => viewer.problems.push(error.message));
    await viewer.page.goto(url);
    return viewer;
  }

  close() {
    return this.page.context().close();
  }

  async titled(pattern) {
    const hasEnded = (source) =>
      new RegExp(source).test(document.title) || document.querySelector('#message').textContent.includes('cannot');
    await this.page.waitForFunction(hasEnded, pattern.source, { polling: 100 });
    const title = await this.page.title();
    assert.match(title, pattern, `${title}: ${await this.page.textContent('#message')}`);
    return title.match(pattern);
  }

  /** The first picture that passes. A frame in software may take seconds. */
  async soon(passes, complaint) {
    for (const end = Date.now() + PATIENCE / 2; ; await this.page.waitForTimeout(400)) {
      const picture = PNG.sync.read(await this.page.screenshot());
      if (passes(picture)) return picture;
      if (Date.now() > end) return assert.fail(await complaint(picture));
    }
  }

  /** With LOFTSMAN_UPDATE_SCREENSHOTS, the picture becomes the reference once it has rested. */
  async looksLike(name) {
    const path = pathOf(`web/site/tests/references/${name}.png`);
    if (process.env.LOFTSMAN_UPDATE_SCREENSHOTS)
      await writeFile(path, PNG.sync.write(await this.rest(), { colorType: 2 }));
    const expected = PNG.sync.read(await readFile(path));
    const keep = async (found) => {
      await mkdir(pathOf('target/tmp'), { recursive: true });
      await writeFile(pathOf(`target/tmp/site-${name}.png`), PNG.sync.write(found));
      return `${shareThatDiffers(found, expected)} of the pixels differ; see target/tmp/site-${name}.png`;
    };
    return this.soon((found) => shareThatDiffers(found, expected) <= PIXEL_SLACK, keep);
  }

  rest() {
    let [last, times] = [undefined, 0];
    const isStill = (found) => {
      times = last?.data.equals(found.data) ? times + 1 : 0;
      last = found;
      return times >= 8;
    };
    return this.soon(isStill, () => 'the picture never rests');
  }

  changesFrom(before, what) {
    return this.soon(
      (found) => shareThatDiffers(found, before) > PIXEL_SLACK,
      () => `${what} changed nothing`,
    );
  }

  async choose(...names) {
    const [chooser] = await Promise.all([this.page.waitForEvent('filechooser'), this.page.keyboard.press('Control+o')]);
    await chooser.setFiles(names.map(pathOf));
  }

  async drop(name, contents) {
    const bytes = [...(contents ? Buffer.from(contents) : await readFile(pathOf(name)))];
    const carry = ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    };
    const dataTransfer = await this.page.evaluateHandle(carry, [basename(name), bytes]);
    await this.page.dispatchEvent('canvas', 'drop', { dataTransfer });
  }

  /** Lets the viewer take in what has been sent, a frame at a time. */
  async frames(count = 4) {
    for (let frame = 0; frame < count; frame++) await this.page.evaluate(() => new Promise(requestAnimationFrame));
  }

  /** The name and the bytes of what a key downloads, with `name` typed into its dialog. */
  async download(key, name) {
    const started = this.page.waitForEvent('download');
    await this.page.keyboard.press(key);
    if (name) {
      await this.frames(8);
      await this.page.keyboard.type(name);
      await this.page.keyboard.press('Enter');
    }
    const download = await started;
    return [download.suggestedFilename(), await readFile(await download.path())];
  }

  /** Each step is a list of the fingers' places. */
  async touch(...steps) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const [index, places] of [...steps, []].entries()) {
      const type = index === 0 ? 'touchStart' : places.length > 0 ? 'touchMove' : 'touchEnd';
      await session.send('Input.dispatchTouchEvent', { type, touchPoints: places.map(([x, y], id) => ({ x, y, id })) });
      await this.frames(2);
    }
  }
}
