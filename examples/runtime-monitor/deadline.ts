// A deadline that spans two tiles. Run it with: npx tsx examples/runtime-monitor/deadline.ts
import { play } from './chip.js';

const sensed = { cycle: 0, tile: 0, pc: 0x3000 };
const actuated = (cycle: number) => ({ cycle, tile: 3, pc: 0x4000 });

await play('After 50 cycles', 'deadline.req', [sensed, actuated(50)]);
await play('After 51 cycles', 'deadline.req', [sensed, actuated(51)]);
// With no event to go by, the timer notices at the end of a timestamp period, of 1,024 cycles.
await play('Never', 'deadline.req', [sensed], 2200);
