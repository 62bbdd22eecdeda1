// A timer: checks the cycles between two events against a window, by their stamps, so congestion does not matter.
//
// It counts ends of period to see past the stamps' wrap. The same markers reveal a stop that never comes, at most
// two periods after the deadline. The verdict shows in the cycle after the element.
import {
  bool,
  cat,
  cover,
  defineModule,
  fsm,
  lit,
  match,
  mux,
  named,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Module } from '../../hdl/index.js';
import { checkerControl, checkerPorts, registerFile, verdictCode, type CheckerPorts } from './checker.js';
import type { MonitorShape } from './options.js';
import { CONTROL, TIMER_REGISTERS as REGISTERS } from './registers.js';

/** One more than the bounds have, since a stop can come up to two periods late. */
const TIME_BITS = 33;

export function timer({ element, eventBits, timestampBits }: MonitorShape): Module<CheckerPorts> {
  return defineModule('Timer', checkerPorts(element), (io) => {
    const registers = registerFile(io.registers);
    const { writeData } = io.registers;
    const startEvent = reg(uint(eventBits), 0);
    const stopEvent = reg(uint(eventBits), 0);
    const min = reg(uint(32), 0);
    const max = reg(uint(32), 0);
    const enablesEmptyWindow = writeData.bit(CONTROL.enable).and(min.gt(max));
    const { enabled, rearms } = checkerControl(
      registers.writable(REGISTERS.control, enablesEmptyWindow.not()),
      writeData,
    );
    when(registers.writable(REGISTERS.events, enabled.not()), () => {
      startEvent.set(writeData.trunc(eventBits));
      stopEvent.set(writeData.slice(31, 16).trunc(eventBits));
    });
    when(registers.writable(REGISTERS.min, enabled.not()), () => min.set(writeData));
    when(registers.writable(REGISTERS.max, enabled.not()), () => max.set(writeData));

    const state = fsm(['idle', 'running', 'failed']);
    const passed = reg(bool, 0);
    const startStamp = reg(uint(timestampBits));
    const periods = reg(uint(TIME_BITS - timestampBits));
    const time = reg(uint(32), 0);

    const { eop, event, ts } = io.element.payload;
    const starts = eop.not().and(event.eq(startEvent));
    const stops = event.eq(stopEvent);
    const elapsed = named(cat(periods, ts).sub(startStamp.zext(TIME_BITS)));
    const inWindow = elapsed.ge(min.zext(TIME_BITS)).and(elapsed.le(max.zext(TIME_BITS)));
    // At a marker, these whole periods have surely gone by since the start.
    const overdue = cat(periods, lit(uint(timestampBits), 0)).gt(max.zext(TIME_BITS));
    const start = (): void => {
      state.set('running');
      startStamp.set(ts);
      periods.set(0);
    };
    const stop = (): void => {
      time.set(mux(elapsed.bit(32), 2 ** 32 - 1, elapsed.trunc(32)));
      when(inWindow, () => {
        passed.set(1);
        // A watchdog's stop is its next start.
        when(starts, start).otherwise(() => state.set('idle'));
        cover('a time is measured across a wrap', periods.ne(0));
      }).otherwise(() => state.set('failed'));
    };

    when(rearms, () => {
      state.set('idle');
      passed.set(0);
    }).elseWhen(io.element.valid.and(enabled), () =>
      match(state, {
        idle: () =>
          when(starts, () => {
            start();
            passed.set(0);
          }),
        running: () =>
          when(eop, () => {
            periods.set(periods.add(1));
            when(overdue, () => state.set('failed'));
            cover('a stop never comes', overdue);
          }).elseWhen(stops, stop),
      }),
    );

    const failed = state.is('failed');
    io.alarm.set(enabled.and(failed));
    registers.readable(REGISTERS.control, enabled);
    registers.readable(REGISTERS.verdict, verdictCode(passed, failed));
    registers.readable(REGISTERS.events, cat(stopEvent.zext(16), startEvent.zext(16)));
    registers.readable(REGISTERS.time, time);
    registers.readable(REGISTERS.min, min);
    registers.readable(REGISTERS.max, max);
  });
}
