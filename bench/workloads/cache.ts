import { assign, bool, cat, instance, lit, mux, reg, select, uint, uintUpTo, when } from 'tickwire';
import { hyvePolicy, l2Cache, l2Ops } from 'tickwire/designs';
import { fires } from 'tickwire/lib';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

const BLOCK_WORDS = 8;
const OPS = [l2Ops.LW, l2Ops.LW, l2Ops.LW, l2Ops.LB, l2Ops.LH, l2Ops.SW, l2Ops.SB, l2Ops.SM];

/**
 * A 32 KB, 4-way L2 under HyVE's flavour a. A request is offered in 90% of the free cycles, or in 2%. Of every 16,
 * 15 go to a hot 16 KB and one anywhere in 1 MB. Memory answers with a function of the address and of all it was sent.
 */
const l2WithHyve: Workload = {
  name: 'l2-hyve',
  make: (activity) =>
    selfRunning('L2Workload', () => {
      const { req, resp, dma } = instance(
        l2Cache({ sets: 256, ways: 4, policy: hyvePolicy({ voters: 'a' }) }),
      );
      const random = noise(6);
      const offering = reg(bool, 0);
      const drawn = reg(uint(48), 0);
      when(offering.not().or(req.ready), () => {
        const offers = chance(random, activity === 'busy' ? 0.9 : 0.02);
        offering.set(offers);
        when(offers, () => drawn.set(random.slice(63, 16)));
      });
      const word = mux(drawn.slice(21, 18).eq(0), drawn.trunc(18), drawn.trunc(12).zext(18));
      req.valid.set(offering);
      assign(req.payload, {
        op: select(
          drawn.slice(24, 22),
          OPS.map((op) => lit(uint(5), op)),
        ),
        addr: cat(word, lit(uint(2), 0)).zext(32),
        data: drawn.slice(47, 16),
        mask: drawn.slice(28, 25),
        sigext: drawn.bit(29),
      });
      resp.ready.set(1);

      const evicted = signature(dma.wdata.valid, dma.wdata.payload);
      const wordsOwed = reg(uintUpTo(BLOCK_WORDS), 0);
      const nextWord = reg(uint(32), 0);
      when(fires(dma.rdata), () => {
        wordsOwed.set(wordsOwed.sub(1));
        nextWord.set(nextWord.add(0x9e3779b9));
      });
      when(dma.req.valid.and(dma.req.payload.write.not()), () => {
        wordsOwed.set(BLOCK_WORDS);
        nextWord.set(dma.req.payload.addr.xor(evicted));
      });
      dma.req.ready.set(1);
      dma.wdata.ready.set(1);
      dma.rdata.valid.set(wordsOwed.ne(0));
      dma.rdata.payload.set(nextWord);
      const answered = signature(resp.valid, resp.payload);
      return [answered, evicted];
    }),
};

export default [l2WithHyve];
