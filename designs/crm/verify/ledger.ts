// The messages that each tile owes, and those that are in the network.
import { range } from '../../../hdl/index.js';
import { Queue } from '../../../lib/testing/index.js';
import { fail, type Message, type MessageKind } from './events.js';

/** `flag` is left out where either value is right. */
export type Owed = Omit<Message, 'flag' | 'line'> & {
  readonly line?: number;
  readonly flag?: () => boolean | undefined;
};

/** The block that sends each kind. One block's messages leave in order. */
const SENDERS: Record<MessageKind, number> = {
  read: 0,
  wb: 1,
  cfg: 1,
  inv: 2,
  lock: 3,
  unlock: 3,
  data: 4,
  invAck: 5,
  wbAck: 6,
  cfgAck: 6,
};
const NAMES: Partial<Record<MessageKind, string>> = { invAck: 'INV_ACK', wbAck: 'WB_ACK', cfgAck: 'CFG_ACK' };

export const nameOf = (kind: MessageKind): string => NAMES[kind] ?? kind.toUpperCase();

const describe = (message: Owed | Message | undefined): string =>
  message
    ? `${nameOf(message.kind)} to tile ${message.dst}${message.line ? ` for line ${message.line}` : ''}`
    : 'nothing';

export interface Crossing {
  readonly message: Message;
  readonly sentAt: number;
}

export class Ledger {
  /** Messages that are owed or under way. */
  open = 0;
  /** For each tile, how many it has sent of each kind. */
  readonly totals: Partial<Record<MessageKind, number>>[];
  private readonly owed: Queue<Owed>[][];
  private readonly ingress: Queue<Crossing>[][];

  constructor(tiles: number) {
    this.totals = range(tiles).map(() => ({}));
    this.owed = range(tiles).map(() => range(7).map(() => new Queue()));
    this.ingress = range(tiles).map(() => range(3).map(() => new Queue()));
  }

  owe(message: Owed): void {
    this.owed[message.src][SENDERS[message.kind]].push(message);
    this.open++;
  }

  /** Whether a tile has a message like this one next in line. */
  expects(tile: number, { kind, src, dst, line }: Message): boolean {
    const next = this.owed[tile][SENDERS[kind]]?.first;
    return next?.kind === kind && src === tile && next.dst === dst && (next.line ?? 0) === line;
  }

  sent(tile: number, vc: number, message: Message, cycle: number): void {
    const queue = this.owed[tile][SENDERS[message.kind]] as Queue<Owed> | undefined;
    if (!this.expects(tile, message))
      fail('accounting', tile, `tile ${tile} sends ${describe(message)}, but owes ${describe(queue?.first)}`);
    const { flag = () => false } = queue?.shift() ?? {};
    if (flag() === !message.flag)
      fail('accounting', tile, `the flag of tile ${tile}'s ${describe(message)} is ${Number(message.flag)}`);
    this.totals[tile][message.kind] = (this.totals[tile][message.kind] ?? 0) + 1;
    this.ingress[message.dst][vc].push({ message, sentAt: cycle });
  }

  received(tile: number, vc: number, { kind, src, dst, line, flag }: Message): Crossing {
    const crossing = this.ingress[tile][vc].shift();
    const sent = crossing?.message;
    if (
      !crossing ||
      sent?.kind !== kind ||
      sent.src !== src ||
      sent.dst !== dst ||
      sent.line !== line ||
      sent.flag !== flag
    )
      fail(
        'accounting',
        tile,
        `tile ${tile} receives ${nameOf(kind)} from tile ${src}, but the next to cross was ${describe(sent)}`,
      );
    this.open--;
    return crossing;
  }

  /** The first message that has yet to arrive. */
  describeOpen(): string {
    const crossed = this.ingress.flat().find((queue) => queue.length > 0)?.first?.message;
    const next = crossed ?? this.owed.flat().find((queue) => queue.length > 0)?.first;
    return `${describe(next)} from tile ${next?.src}`;
  }
}
