// Width arithmetic for the type checker. It counts with tuples, which overflow the checker near 1,000, so it
// is exact for operands up to 256 and gives `number` beyond.

type Tally<N extends number, Marks extends unknown[] = []> = Marks['length'] extends N
  ? number extends N
    ? unknown[]
    : Marks
  : Marks['length'] extends 256
    ? unknown[]
    : Tally<N, [...Marks, unknown]>;

type Count<Marks> = Marks extends { length: infer N extends number } ? N : number;

/** `A + B` */
export type Sum<A extends number, B extends number> = A extends unknown
  ? B extends unknown
    ? Count<[...Tally<A>, ...Tally<B>]>
    : never
  : never;

/** The width of bits `High` down to `Low`. */
export type Span<High extends number, Low extends number> = number extends
  Count<Tally<High>> | Count<Tally<Low>>
  ? number
  : Tally<High> extends [...Tally<Low>, ...infer Rest]
    ? Count<[...Rest, unknown]>
    : number;
