// An automaton: checks the order of events against a table in one synchronous RAM.
//
// The RAM's output is the state, and goes straight into the next address, so it takes an event in every cycle. The
// verdict shows in the cycle after. It stays in its fail state until it is re-armed. A word holds four entries.
import {
  all,
  bool,
  cat,
  checkerLogic,
  cover,
  defineModule,
  delayed,
  flip,
  memory,
  mux,
  named,
  output,
  pack,
  wire,
  range,
  reg,
  struct,
  uint,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UInt, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import { checkerControl, checkerPorts, registerFile, verdictCode, type CheckerPorts } from './checker.js';
import type { MonitorShape } from './options.js';
import { AUTOMATON_REGISTERS as REGISTERS } from './registers.js';

type AutomatonPorts = {
  readonly element: CheckerPorts['element'];
  readonly registers: CheckerPorts['registers'];
  readonly alarm: CheckerPorts['alarm'];
  /** Writes the registers' `writeData` to this word of the table. */
  readonly tableWrite: Flipped<Flow<UIntType>>;
  readonly enabled: Output<UIntType<1>>;
};

export function automaton({ element, stateBits, eventBits }: MonitorShape): Module<AutomatonPorts> {
  const stateType = uint(stateBits);
  const wordBits = stateBits + eventBits - 2;
  const ports = { ...checkerPorts(element), tableWrite: flip(flow(uint(wordBits))), enabled: output(bool) };

  return defineModule('Automaton', ports, (io) => {
    const registers = registerFile(io.registers);
    const { writeData } = io.registers;
    const written = range(4).map((i): UInt => writeData.slice(8 * i + stateBits - 1, 8 * i));
    const { enabled, rearms } = checkerControl(registers.writable(REGISTERS.control, true), writeData);

    const states = reg(struct({ start: stateType, pass: stateType, fail: stateType }), {
      start: 0,
      pass: 1,
      fail: 1,
    });
    when(registers.writable(REGISTERS.states, enabled.not()), () => {
      states.start.set(written[0]);
      states.pass.set(written[1]);
      states.fail.set(written[2]);
    });
    const table = memory(vec(stateType, 4), 2 ** wordBits);
    when(io.tableWrite.valid, () => table.write(io.tableWrite.payload, written));

    const { eop, event } = io.element.payload;
    const state = wire(stateType);
    const failed = named(state.eq(states.fail));
    const steps = named(all(io.element.valid, eop.not(), enabled, failed.not()));
    const word = table.readSync(cat(state, event.slice(eventBits - 1, 2)), steps);
    const lane = reg(uint(2));
    const hasStepped = reg(bool, 0);
    when(steps, () => {
      lane.set(event.trunc(2));
      hasStepped.set(1);
    });
    when(rearms, () => hasStepped.set(0));
    state.set(mux(hasStepped, word.at(lane), states.start));

    io.enabled.set(enabled);
    io.alarm.set(enabled.and(failed));
    registers.readable(REGISTERS.control, enabled);
    registers.readable(REGISTERS.verdict, verdictCode(state.eq(states.pass), failed));
    registers.readable(
      REGISTERS.states,
      pack([states.start, states.pass, states.fail].map((code) => code.zext(8))),
    );
    registers.readable(REGISTERS.state, state);

    cover('an automaton steps on events back to back', steps.and(checkerLogic(() => delayed(steps, 0))));
    cover('a clear meets an event', steps.and(rearms));
  });
}
