// Drops the top bits of IDs, and puts them back on the responses.
//
// Each crossbar widens the ID, so a path that leaves a leaf and comes back to one has to narrow it again. Requests
// that differ only in the dropped bits wait for each other. It adds no latency.
import { all, assign, cat, connect, defineModule, flip, helper } from '../../hdl/index.js';
import type { Bool, Module, UInt } from '../../hdl/index.js';
import { axi4, fires } from '../../lib/index.js';
import type { Axi4Options, AxiAddress, AxiCutPorts, Receiver, Sender } from '../../lib/index.js';
import { idTable } from './id-table.js';

export function idNarrower(wide: Axi4Options, idBits: number, maxInFlight: number): Module<AxiCutPorts> {
  /** Passes requests on, and returns the whole ID of the response. */
  const narrow = helper(
    (request: Receiver<AxiAddress>, onward: Sender<AxiAddress>, completes: Bool, completedId: UInt): UInt => {
      const { id } = request.payload;
      const target = id.slice(id.width - 1, idBits);
      const ids = idTable(idBits, maxInFlight, { request, target, completes, completedId });
      onward.valid.set(ids.offers);
      assign(onward.payload, { ...request.payload, id: id.trunc(idBits) });
      request.ready.set(all(ids.offers, onward.ready));
      return cat(ids.completedTarget, completedId);
    },
  );

  const ports = { in: flip(axi4(wide)), out: axi4({ ...wide, idBits }) };
  return defineModule('IdNarrower', ports, ({ in: from, out: to }) => {
    const writeId = narrow(from.aw, to.aw, fires(to.b), to.b.payload.id);
    connect(from.w, to.w);
    from.b.valid.set(to.b.valid);
    to.b.ready.set(from.b.ready);
    assign(from.b.payload, { ...to.b.payload, id: writeId });

    const readId = narrow(from.ar, to.ar, all(fires(to.r), to.r.payload.last), to.r.payload.id);
    from.r.valid.set(to.r.valid);
    to.r.ready.set(from.r.ready);
    assign(from.r.payload, { ...to.r.payload, id: readId });
  });
}
