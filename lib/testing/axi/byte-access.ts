// Splits a read or write of any bytes into legal INCR bursts.
import { checkOptions, checkParameter, TickwireError } from '../../../hdl/index.js';
import type { PortHandles } from './port.js';
import { axiBeatAddress, axiRequest, PAGE_BYTES } from './transactions.js';
import type { AxiReadBeat, AxiRequest, AxiTransaction } from './transactions.js';

/** Fields for every burst of an access. `size` defaults to the whole bus, and the rest to 0. */
export interface AxiAccessOptions extends Partial<Omit<AxiRequest, 'addr' | 'len' | 'burst'>> {
  /** The most beats in one burst. Defaults to 256. */
  readonly maxBeats?: number;
}

export function burstsOfRead(
  { aw, w }: PortHandles,
  address: bigint,
  length: number,
  options: AxiAccessOptions,
): AxiTransaction[] {
  checkOptions('an AXI access', options, [
    'id',
    'size',
    'lock',
    'cache',
    'prot',
    'qos',
    'region',
    'user',
    'maxBeats',
  ]);
  const widest = Math.log2(w.payload.strb.width);
  const isLite = !aw.payload.len;
  const size = checkParameter('size', options.size ?? widest, isLite ? widest : 0, widest);
  const maxBeats = isLite ? 1 : checkParameter('maxBeats', options.maxBeats ?? 256, 1, 256);
  const { width } = aw.payload.addr;
  if (address < 0n || address + BigInt(checkParameter('length', length, 0, 2 ** 30)) > 1n << BigInt(width))
    throw new TickwireError(
      `${length} bytes at 0x${address.toString(16)} do not fit in ${width} address bits.`,
    );

  const bursts: AxiTransaction[] = [];
  for (let done = 0; done < length;) {
    const addr = address + BigInt(done);
    const offset = Number(addr % BigInt(PAGE_BYTES));
    const skipped = offset % 2 ** size;
    const bytes = Math.min(length - done, PAGE_BYTES - offset, maxBeats * 2 ** size - skipped);
    const len = Math.ceil((skipped + bytes) / 2 ** size) - 1;
    bursts.push({ request: axiRequest({ ...options, addr, len, size }) });
    done += bytes;
  }
  return bursts;
}

/** The byte lanes of a beat, from its first up to, but not including, its last. */
function lanesOfBeat(port: PortHandles, request: AxiRequest, beat: number): [number, number] {
  const first = Number(axiBeatAddress(request, beat) % BigInt(port.w.payload.strb.width));
  return [first, first - (first % 2 ** request.size) + 2 ** request.size];
}

export function burstsOfWrite(
  port: PortHandles,
  address: bigint,
  bytes: ArrayLike<number>,
  options: AxiAccessOptions,
): AxiTransaction[] {
  let next = 0;
  return burstsOfRead(port, address, bytes.length, options).map(({ request }) => ({
    request,
    beats: Array.from({ length: request.len + 1 }, (_, beat) => {
      const [first, end] = lanesOfBeat(port, request, beat);
      let [data, strb] = [0n, 0n];
      for (let lane = first; lane < end && next < bytes.length; lane++, next++) {
        data |= BigInt(checkParameter('a byte', bytes[next], 0, 255)) << BigInt(8 * lane);
        strb |= 1n << BigInt(lane);
      }
      return { data, strb };
    }),
  }));
}

export function bytesOfRead(
  port: PortHandles,
  bursts: readonly AxiTransaction[],
  outcomes: readonly { readonly beats: readonly AxiReadBeat[] }[],
  length: number,
): Uint8Array {
  const bytes = new Uint8Array(length);
  let next = 0;
  bursts.forEach(({ request }, i) =>
    outcomes[i].beats.forEach(({ data }, beat) => {
      const [first, end] = lanesOfBeat(port, request, beat);
      for (let lane = first; lane < end && next < length; lane++)
        bytes[next++] = Number((data >> BigInt(8 * lane)) & 0xffn);
    }),
  );
  return bytes;
}
