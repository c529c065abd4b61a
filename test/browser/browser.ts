import { execFileSync } from 'node:child_process';
import { requireTool } from '@pairway/infra';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { until } from '../support/index.ts';

let browser: Browser;

beforeAll(async () => {
  requireTool('chromium');
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  browser = await chromium.launch({ executablePath });
});

afterAll(() => browser?.close());

export async function serve(project, ...flags) {
  const server = project.start(['serve', '--port', '0', ...flags]);
  const [, url] = await server.waitForOutput(/serving at ([^"]+)"/);
  return { server, url };
}

/** A test fails if its page throws, or asks anything of another server. */
export async function visit(url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, locale: 'en-GB', ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export async function expectText(locator, text) {
  const read = async () => (await locator.allTextContents().catch(() => [])).join(' | ');
  await until(async () => (await read()) === text).catch(() => {});
  expect(await read()).toBe(text);
}

export const figureOf = (page) => page.getByRole('status', { name: 'Demand' });

/** Where a point of the network is on the screen, worked out from the view in the address. */
export async function pixelOf(page, x, y) {
  const camera = await until(() => new URL(page.url()).searchParams.get('map'));
  const [centreX, centreY, resolution] = camera.split('_').map(Number);
  const box = await page.getByRole('application').boundingBox();
  return [box.x + box.width / 2 + (x - centreX) / resolution, box.y + box.height / 2 - (y - centreY) / resolution];
}
