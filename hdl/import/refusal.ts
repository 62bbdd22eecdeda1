import { TickwireError } from '../errors.js';

/** How far a front end came. Of two refusals, the one that came further says more. */
export const STAGES = ['parsing', 'reading', 'settling'] as const;

/** One way of reading the sources has failed, and another may not. */
export class Refusal extends TickwireError {
  constructor(
    message: string,
    readonly stage: (typeof STAGES)[number],
    /** The error to report, if there is one that says more than the message. */
    readonly original?: TickwireError,
  ) {
    super(message);
  }
}
