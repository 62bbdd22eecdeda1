import { formatLocation, type SourceLocation } from './source/location.js';

const BRAND = Symbol.for('tickwire.error');

/** Bad input of any kind: a faulty design, option or file. The message is meant for the user as it is. */
export class TickwireError extends Error {
  override name = 'TickwireError';

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** Lets `instanceof` see errors thrown by a second copy of the package, which a loader may bring in. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (!(value instanceof Error) || !(BRAND in value)) return false;
    return (
      this === TickwireError ||
      value.name === this.name ||
      Object.prototype.isPrototypeOf.call(this.prototype, value)
    );
  }
}

/** A mistake in a design, found while its hardware is built. */
export class ElaborationError extends TickwireError {
  override name = 'ElaborationError';

  constructor(
    /** The message without its place. */
    readonly problem: string,
    /** The line of the design that is at fault. */
    readonly location: SourceLocation,
  ) {
    super(`${formatLocation(location)}: ${problem}`);
  }
}
