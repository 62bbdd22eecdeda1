import type { UInt } from '../../hdl/index.js';

/** The fields of a payload with an ID of another width, to assign to a channel on the other side. */
export const withId = <Payload extends { readonly id: UInt }>(payload: Payload, id: UInt): Payload => ({
  ...payload,
  id,
});
