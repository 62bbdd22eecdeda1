// APB transfers as one-beat AXI transactions, so that one plan and one model serve both buses.
import type { Flipped } from '../../../hdl/index.js';
import type { Handles } from '../../../sim/index.js';
import type { Apb } from '../../apb/index.js';
import type { BusShape } from '../axi/plans.js';
import type { AxiTransaction } from '../axi/transactions.js';
import type { ApbRequest } from './manager.js';

const NO_FIELDS = { id: 0, len: 0, size: 0, burst: 0, lock: 0, cache: 0, qos: 0, region: 0 };

export function apbShapeOf({ paddr, pwdata, pprot }: Handles<Flipped<Apb>> | Handles<Apb>): BusShape {
  const lanes = 2 ** Math.max(0, Math.ceil(Math.log2(pwdata.width / 8)));
  return { ...NO_FIELDS, lanes, addr: paddr.width, prot: pprot?.width ?? 0 };
}

export function apbRequestOf(
  { request, beats }: AxiTransaction,
  { pwdata, pstrb }: Handles<Flipped<Apb>>,
): ApbRequest {
  const read = { address: Number(request.addr), prot: request.prot };
  if (!beats) return read;
  const [{ data, strb }] = beats;
  return {
    ...read,
    data: Number(BigInt.asUintN(pwdata.width, data)),
    strobes: Number(BigInt.asUintN(pstrb?.width ?? 0, strb)),
  };
}
