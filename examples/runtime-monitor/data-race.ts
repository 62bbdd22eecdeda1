// Two cycles decide whether an update is lost. Run it with: npx tsx examples/runtime-monitor/data-race.ts
import { play } from './chip.js';

const [LOAD, STORE] = [0x1000, 0x1008];
const increment = (tile: number, cycle: number) => [
  { cycle, tile, pc: LOAD },
  { cycle: cycle + 3, tile, pc: STORE },
];

await play('One after the other', 'data-race.req', [...increment(0, 0), ...increment(3, 4)]);
await play('Overlapping', 'data-race.req', [...increment(0, 0), ...increment(3, 2)]);
