import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCli, tempFolder } from '../support/index.ts';

test('the demo shows a figure that changes, serves it, and leaves nothing behind', async () => {
  const folder = tempFolder();
  const demo = startCli(['demo', '--port', '0'], { cwd: folder, env: { TMPDIR: folder } });
  const [url] = await demo.waitForOutput(/http:\S+(?=\n)/);
  const [, first] = await demo.waitForOutput(/([\d,]+) trips\n/);
  await demo.waitForOutput(/trips +\+[1-9]/);
  expect(await (await fetch(url)).text()).toContain('<title>Pairway</title>');
  expect(await (await fetch(url.replace('/?', '/v1/demand?'))).json()).toSatisfy(
    ({ demand }) => demand > Number(first.replaceAll(',', '')),
  );

  expect(await demo.stop('SIGINT')).toMatchObject({ status: 0 });
  expect(readdirSync(folder)).toEqual([]);
});
