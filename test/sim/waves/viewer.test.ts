import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseVcd, waveToHtml } from '../../../sim/index.js';
import { needs, pathOfTool, scratch, tickwire } from '../../support/tools.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

describe('the viewer', () => {
  let browser, page, failurePage;
  const problems = [];

  async function open(context, file) {
    needs(context, 'chromium');
    browser ??= await (
      await import('playwright-core')
    ).chromium.launch({ executablePath: pathOfTool('chromium'), args: QUIET });
    page = await browser.newPage({ viewport: { width: 1300, height: 700 }, colorScheme: 'light' });
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith('file:') || problems.push(`fetched ${request.url()}`),
    );
    await page.goto(pathToFileURL(file).href);
  }
  const openVcd = (context, vcd) =>
    open(context, join(scratch({ 'page.html': waveToHtml(parseVcd(vcd)) }), 'page.html'));
  async function openFailure(context) {
    const out = scratch();
    failurePage ??= await tickwire(['fuzz', 'examples/buggy-fifo.ts', '--out', out]).then(() =>
      join(out, 'failure.html'),
    );
    await open(context, failurePage);
  }
  const names = () => page.locator('.row .name').allTextContents();
  const row = (name) => page.locator('.row', { has: page.locator(`.name[title="${name}"]`) });
  const valueOf = (name) => row(name).locator('.value').first().textContent();
  const readout = () => page.locator('output').textContent();
  const span = () => page.locator('canvas').getAttribute('aria-label');
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };

  afterEach(() => assert.deepEqual(problems.splice(0), []));
  after(() => browser?.close());

  it('opens a failure at its cycle, with its signals and its command', async function () {
    await openFailure(this);
    assert.match(
      await page.locator('.failure').textContent(),
      /a push and a pop cancel.*count = 3.*npx tickwire replay .*failure\.json/s,
    );
    assert.match(await readout(), /cursor 50 ns \(cycle 5\)/);
    assert.deepEqual(
      [await valueOf('count'), await valueOf('in'), await valueOf('out')],
      ['3', 'idle', 'stalled 0'],
    );
  });

  it('steps by edges, measures to a marker, and changes radix', async function () {
    await openFailure(this);
    await row('count').click();
    await press('m', 'ArrowLeft', 'ArrowLeft', 'ArrowRight');
    assert.match(await readout(), /cursor 40 ns.*marker 50 ns.*Δ 10 ns/);
    await page.selectOption('select', 'binary');
    assert.deepEqual(await row('count').locator('.value').allTextContents(), ['100', '011']);
    await page.locator('canvas').click({ position: { x: 3, y: 40 } });
    assert.match(await readout(), /cursor 0 ns/);
  });

  it('searches, adds, reorders, folds and removes', async function () {
    await openFailure(this);
    for (const name of ['in', 'out']) await page.getByLabel(`Fold ${name}`).click();
    await press('/');
    await page.keyboard.type('hea');
    await press('Enter', 'Alt+ArrowUp');
    assert.deepEqual(await names(), ['clk', 'in', 'out', 'head', 'count']);
    await row('count').dragTo(row('in'));
    await row('head').click();
    await press('Delete');
    await page.fill('input', '');
    await page.getByLabel('Add tail').click();
    await row('out').click();
    await press('Enter');
    assert.deepEqual(await names(), ['clk', 'count', 'in', 'out', 'valid', 'ready', 'payload', 'tail']);
  });

  it('zooms and pans by key and mouse, and turns dark', async function () {
    await openFailure(this);
    await press('Home', '+');
    assert.equal(await span(), 'Waveforms from 0 ns to 30 ns');
    await press('Shift+ArrowRight');
    assert.equal(await span(), 'Waveforms from 7.5 ns to 37.5 ns');
    const box = await page.locator('canvas').boundingBox();
    await page.mouse.move(box.x + box.width - 5, box.y + 100);
    await page.mouse.down();
    await page.mouse.move(box.x + 5, box.y + 100);
    await page.mouse.up();
    assert.equal(await span(), 'Waveforms from 30 ns to 60 ns');
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, 2000);
    await page.keyboard.up('Control');
    await page.waitForSelector('canvas[aria-label="Waveforms from 0 ns to 60 ns"]');
    await press('t');
    assert.equal(await page.evaluate('getComputedStyle(document.body).backgroundColor'), 'rgb(15, 19, 25)');
  });

  it("shows another tool's AXI channels as transfers, and markup as text", async function () {
    await openVcd(
      this,
      `$scope module </title><i> $end $var wire 1 c aclk $end $var wire 1 v m_axi_awvalid $end $var wire 1 r m_axi_awready $end
      $var wire 8 a m_axi_awaddr $end $var wire 4 l m_axi_awlen $end $var string 0 s </script><b> $end $upscope $end $enddefinitions $end
      #0 1c 1v 1r b11111 a b11 l s<!--<script> s #5 0c #10\n`,
    );
    assert.deepEqual(
      [await valueOf('m_axi_aw'), await valueOf('</script><b>')],
      ['addr=1f len=3', '<!--<script>'],
    );
    assert.deepEqual([await page.title(), await page.locator('.row b, h1 i').count()], ['</title><i>', 0]);
  });

  it('works at a million changes', async function () {
    const changes = Array.from({ length: 500_000 }, (_, i) => `#${i}\n${i & 1}c\nb${i.toString(2)} n\n`).join(
      '',
    );
    await openVcd(this, `$var wire 1 c clk $end $var wire 20 n count $end $enddefinitions $end\n${changes}`);
    await press('End', ...Array(15).fill('+'), 'ArrowLeft');
    assert.equal(await valueOf('count'), (499_998).toString(16));
  });
});
