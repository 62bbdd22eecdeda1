// Holds the responses of a memory, or of a bridge to memories, to what was written.
import type { BenchContext } from '../../../sim/index.js';
import type { AxiOutcome } from '../axi/manager.js';
import { showAxiTransaction, type AxiTransaction } from '../axi/transactions.js';
import { ByteHistory, type Span, type Write } from './byte-history.js';
import { declared, hex, type Declared } from './declared.js';
import { isError, type MappedPort, type MemoryBehaviour } from './mapped-ports.js';
import { eachByte, type Step } from './program.js';

export interface MemoryRules {
  readonly upstream: readonly MappedPort[];
  /** The ports that have the same number share their bytes. */
  readonly spaces: readonly number[];
  /** What the memories behind the design hold at first, if that is known for each address before it. */
  readonly initial?: (address: bigint) => number;
  readonly refuses?: MemoryBehaviour['refuses'];
  readonly carriesErrors: boolean;
  /** If nothing can read, writes are followed to the memories, by this many low bits of their addresses. */
  readonly followedBits?: number;
}

export class MemoryScoreboard {
  private events = 0;
  private readonly histories: ByteHistory[];
  private readonly dataChecks = new Map<MappedPort, Declared>();
  private readonly errorChecks = new Map<MappedPort, Declared>();
  /** Each byte, with the low bits of its address. */
  private readonly offered = new Set<string>();
  private readonly arrived = new Set<string>();
  private readonly owed = new Map<string, Step>();

  constructor(
    private readonly context: BenchContext,
    private readonly rules: MemoryRules,
  ) {
    this.histories = rules.upstream.map(() => new ByteHistory(rules.initial));
    for (const port of rules.upstream) {
      const declare = (name: string): Declared => declared(context, `${port.path}: ${name}`);
      if (port.reads) this.dataChecks.set(port, declare('a read returns what was written'));
      else if (rules.followedBits !== undefined)
        this.dataChecks.set(port, declare('a write reaches the memory'));
      if (rules.carriesErrors) this.errorChecks.set(port, declare('an error response is not lost'));
    }
  }

  /** Notes that a transaction starts. Call the result when it ends. */
  start(step: Step): (outcome: AxiOutcome) => void {
    const { port, transaction } = step;
    const history = this.histories[this.rules.spaces[this.rules.upstream.indexOf(port)]];
    const span = { start: this.events++, end: Infinity };
    if (!transaction.beats)
      return (outcome) => this.judgeRead(step, outcome, history, { ...span, end: this.events++ });

    const write: Write = { ...span, thread: `${port.path} ${transaction.request.id}`, isCertain: false };
    this.eachWritten(port, transaction, (address, value) => {
      history.write(address, value, write);
      if (this.rules.followedBits !== undefined) this.offered.add(this.keyOf(address, value));
    });
    return ({ resp }) => {
      write.end = this.events++;
      // OKAY is also how an exclusive write is turned down.
      write.isCertain = resp === (transaction.request.lock ? 'EXOKAY' : 'OKAY');
      this.eachWritten(port, transaction, (address, value) => {
        this.judgeError(step, address, resp);
        if (write.isCertain && this.rules.followedBits !== undefined)
          this.owed.set(this.keyOf(address, value), step);
      });
    };
  }

  private eachWritten(
    port: MappedPort,
    transaction: AxiTransaction,
    visit: (address: bigint, value: number) => void,
  ): void {
    const { lanes } = port.shapeIn(this.context);
    transaction.beats?.forEach(({ data }, beat) => eachByte(transaction, beat, { lanes, data }, visit));
  }

  private judgeRead(step: Step, { beats }: AxiOutcome, history: ByteHistory, span: Span): void {
    const { port, transaction } = step;
    const { lanes } = port.shapeIn(this.context);
    beats.forEach(({ data, resp }, beat) => {
      const bytes = new Map<bigint, number>();
      eachByte(transaction, beat, { lanes, data }, (address, value) => bytes.set(address, value));
      const isRefused = [...bytes.keys()].some((address) => this.judgeError(step, address, resp));
      if (isRefused || isError(resp)) return;
      for (const [address, value] of bytes) {
        const allowed = history.allowed(address, span);
        if (allowed) this.dataChecks.get(port)?.judged();
        if (allowed && !allowed.includes(value)) this.failRead(step, beat, address, value, allowed);
        else if (allowed?.length !== 1) history.observe(address, value, span);
      }
    });
  }

  private failRead(
    { port, transaction }: Step,
    beat: number,
    address: bigint,
    value: number,
    allowed: number[],
  ): void {
    const wanted = [...new Set(allowed)].map(hex).join(' or ');
    const where = `in beat ${beat} of the ${showAxiTransaction(transaction)}`;
    const detail = `the byte at ${hex(address)} is ${hex(value)}, and should be ${wanted}, ${where}`;
    this.dataChecks.get(port)?.fail(detail, [port.responseSignal(false)]);
  }

  /** Returns whether the memory refuses this byte. */
  private judgeError({ port, transaction }: Step, address: bigint, resp: string): boolean {
    const refusal = this.rules.refuses?.(address, 1);
    if (!refusal) return false;
    const check = this.errorChecks.get(port);
    check?.judged();
    if (!isError(resp))
      check?.fail(
        `the memory refuses the byte at ${hex(address)}, but the ${showAxiTransaction(transaction)} got ${resp} for it`,
        [port.responseSignal(transaction.beats !== undefined)],
      );
    return true;
  }

  private keyOf(address: bigint, value: number): string {
    return `${hex(value)} at an address that ends in ${hex(BigInt.asUintN(this.rules.followedBits ?? 0, address))}`;
  }

  /** Notes a transaction that has reached a memory. */
  arrive(port: MappedPort, transaction: AxiTransaction): void {
    if (this.rules.followedBits === undefined) return;
    const check = this.dataChecks.get(this.rules.upstream[0]);
    this.eachWritten(port, transaction, (address, value) => {
      const key = this.keyOf(address, value);
      this.arrived.add(key);
      if (!this.offered.has(key))
        check?.fail(`${port.path} wrote ${key}, which nobody sent`, [port.responseSignal(true)]);
    });
  }

  /** At the end of a case. */
  checkArrivals(): void {
    for (const [key, { port, transaction }] of this.owed) {
      const check = this.dataChecks.get(port);
      check?.judged();
      if (!this.arrived.has(key))
        check?.fail(`no memory got ${key}, from the ${showAxiTransaction(transaction)}`, [
          port.responseSignal(true),
        ]);
    }
  }
}
