// A UART, 8N1, with a queue each way. A byte that meets a full queue is lost, and `overrun` says so for a cycle.
import { bool, checkParameter, connect, defineModule, flip, input, instance, output, uint } from 'tickwire';
import { fifo, stream } from 'tickwire/lib';
import { receiver } from './receiver.js';
import { transmitter } from './transmitter.js';

const bytes = stream(uint(8));
const ports = { send: flip(bytes), receive: bytes, tx: output(bool), rx: input(bool), overrun: output(bool) };

export default function uart({ cyclesPerBit = 4, depth = 4 } = {}) {
  checkParameter('cyclesPerBit', cyclesPerBit, 2, 65_536);
  const queue = fifo(uint(8), { depth });
  return defineModule('Uart', ports, (io) => {
    const outgoing = instance(queue);
    const sender = instance(transmitter(cyclesPerBit));
    connect(io.send, outgoing.in);
    connect(outgoing.out, sender.in);
    io.tx.set(sender.line);

    const listener = instance(receiver(cyclesPerBit));
    const incoming = instance(queue);
    listener.line.set(io.rx);
    incoming.in.valid.set(listener.out.valid.and(incoming.in.ready));
    incoming.in.payload.set(listener.out.payload);
    connect(incoming.out, io.receive);
    io.overrun.set(listener.out.valid.and(incoming.in.ready.not()));
  });
}
