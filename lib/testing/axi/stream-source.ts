// A model of an AXI4-Stream transmitter. `StreamSink` and `StreamMonitor` serve the other side as they are.
import type { AxiStreamBeat } from '../../index.js';
import { StreamSource } from '../stream-agents.js';

/** A `StreamSource` that keeps TVALID low in its first cycle and in the one after a reset, as AXI asks. */
export class AxiStreamSource extends StreamSource<AxiStreamBeat> {
  private started = false;

  override drive(): void {
    if (this.started) super.drive();
    this.started = true;
  }

  override reset(): void {
    super.reset();
    this.started = false;
  }
}
