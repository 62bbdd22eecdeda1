// Two threads take two locks in opposite orders. Run it with: npx tsx examples/runtime-monitor/deadlock.ts
import { play } from './chip.js';

const [TAKE_A, TAKE_B, FREE] = [0x2000, 0x2010, 0x2020];
const thread = (tile: number, start: number, ...pcs: number[]) =>
  pcs.map((pc, i) => ({ cycle: start + 4 * i, tile, pc }));
const first = thread(1, 0, TAKE_A, TAKE_B, FREE);

await play('The same order', 'deadlock.req', [...first, ...thread(2, 10, TAKE_A, TAKE_B, FREE)]);
await play('Opposite orders, by luck apart', 'deadlock.req', [
  ...first,
  ...thread(2, 10, TAKE_B, TAKE_A, FREE),
]);
// Neither thread ever gets its second lock.
await play('Opposite orders at once', 'deadlock.req', [...thread(1, 0, TAKE_A), ...thread(2, 1, TAKE_B)]);
