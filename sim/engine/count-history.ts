// Tells a register that counts in binary from one that holds other values, by how it changes.

/** So many steps in a row are no chance, even for a register of two bits. */
const CONVINCING_STEPS = 32;

export class CountHistory {
  /** Its latest value, and the one before. */
  value = 0;
  before = 0;
  private steps = 0;
  private stepsOnEnd = 0;
  private hasJumped = false;

  constructor(private readonly width: number) {}

  /** In all cases so far, it has done nothing but add 1 and return to 0. */
  get isCount(): boolean {
    return !this.hasJumped && this.steps >= CONVINCING_STEPS;
  }

  /** It has just changed several bits by adding 1. It moved at the edge before too, so no handshake guards it. */
  get isCarrying(): boolean {
    return this.stepsOnEnd > 1 && this.value % 2 === 0;
  }

  start(value: number): void {
    this.value = value;
    this.stepsOnEnd = 0;
  }

  /** Call it after each edge of its clock. */
  advance(value: number): void {
    const isStep = value === (this.value + 1) % 2 ** this.width;
    this.hasJumped ||= !isStep && value !== this.value && value !== 0;
    this.steps += Number(isStep);
    this.stepsOnEnd = isStep ? this.stepsOnEnd + 1 : 0;
    this.before = this.value;
    this.value = value;
  }
}
