// The options, payloads and ports of the AXI interfaces. A signal that an interface lacks is a field of 0 bits.
import type { EnumType, Flipped, StructType, UIntType } from '../../hdl/index.js';
import type { Stream } from '../stream/stream.js';

/** How the address moves from beat to beat. `RESERVED` is the code that no request may use. */
export type AxiBurst = 'FIXED' | 'INCR' | 'WRAP' | 'RESERVED';
/** The outcome of a write, or of one beat of a read. */
export type AxiResp = 'OKAY' | 'EXOKAY' | 'SLVERR' | 'DECERR';
/** One of the five channels of AXI4 and AXI4-Lite. */
export type AxiChannel = 'aw' | 'w' | 'b' | 'ar' | 'r';

/** The options of `axi4Lite`. */
export interface Axi4LiteOptions {
  /** 0 to 64. Defaults to 32. */
  readonly addressBits?: number;
  /** A power of two from 8 to 1024. Defaults to 32 for AXI4-Lite, and to 64 for AXI4. */
  readonly dataBits?: number;
  /** 0 to 3. Defaults to 3. */
  readonly protBits?: number;
  /** False leaves out the checker and the fuzzer's driver, for a link inside a design. Defaults to true. */
  readonly checked?: boolean;
}

/** The options of `axi4`. */
export interface Axi4Options extends Axi4LiteOptions {
  /** 0 to 32. Defaults to 4. */
  readonly idBits?: number;
  /** 0 or 1. Defaults to 1. */
  readonly lockBits?: number;
  /** 0 to 4. Defaults to 4. */
  readonly cacheBits?: number;
  /** 0 to 4. Defaults to 4. */
  readonly qosBits?: number;
  /** 0 to 4. Defaults to 0. */
  readonly regionBits?: number;
  /** The width of each channel's `user` field. Each defaults to 0. */
  readonly userBits?: { readonly [Channel in AxiChannel]?: number };
}

/** The options of `axi4Stream`. */
export interface Axi4StreamOptions {
  /** Defaults to 32. */
  readonly dataBits?: number;
  /** One for each byte, or 0, which is the default. */
  readonly keepBits?: number;
  /** One for each byte, or 0, which is the default. */
  readonly strbBits?: number;
  /** 0 or 1. Defaults to 1. */
  readonly lastBits?: number;
  /** Defaults to 0. */
  readonly idBits?: number;
  /** Defaults to 0. */
  readonly destBits?: number;
  /** Defaults to 0. */
  readonly userBits?: number;
  /** False leaves out the checker and the fuzzer's driver. Defaults to true. */
  readonly checked?: boolean;
}

/** The payload of AW and of AR. */
export type AxiAddress = StructType<{
  id: UIntType;
  addr: UIntType;
  len: UIntType<8>;
  size: UIntType<3>;
  burst: EnumType<AxiBurst>;
  lock: UIntType;
  cache: UIntType;
  prot: UIntType;
  qos: UIntType;
  region: UIntType;
  user: UIntType;
}>;

/** The payload of W. */
export type AxiWriteData = StructType<{ data: UIntType; strb: UIntType; last: UIntType<1>; user: UIntType }>;

/** The payload of B. */
export type AxiWriteResponse = StructType<{ id: UIntType; resp: EnumType<AxiResp>; user: UIntType }>;

/** The payload of R. */
export type AxiReadData = StructType<{
  id: UIntType;
  data: UIntType;
  resp: EnumType<AxiResp>;
  last: UIntType<1>;
  user: UIntType;
}>;

/** The payload type of each AXI4 channel. */
export interface AxiPayloads {
  readonly aw: AxiAddress;
  readonly w: AxiWriteData;
  readonly b: AxiWriteResponse;
  readonly ar: AxiAddress;
  readonly r: AxiReadData;
}

/** The ports of AXI4, as the manager sees them. */
export type Axi4 = {
  readonly aw: Stream<AxiAddress>;
  readonly w: Stream<AxiWriteData>;
  readonly b: Flipped<Stream<AxiWriteResponse>>;
  readonly ar: Stream<AxiAddress>;
  readonly r: Flipped<Stream<AxiReadData>>;
};

/** The ports of AXI4-Lite, as the manager sees them. */
export type Axi4Lite = {
  readonly aw: Stream<StructType<{ addr: UIntType; prot: UIntType }>>;
  readonly w: Stream<StructType<{ data: UIntType; strb: UIntType }>>;
  readonly b: Flipped<Stream<StructType<{ resp: EnumType<AxiResp> }>>>;
  readonly ar: Stream<StructType<{ addr: UIntType; prot: UIntType }>>;
  readonly r: Flipped<Stream<StructType<{ data: UIntType; resp: EnumType<AxiResp> }>>>;
};

/** The payload of AXI4-Stream. */
export type AxiStreamBeat = StructType<{
  data: UIntType;
  strb: UIntType;
  keep: UIntType;
  last: UIntType;
  id: UIntType;
  dest: UIntType;
  user: UIntType;
}>;

/** The ports of AXI4-Stream, as the transmitter sees them. It connects to any stream of the same payload. */
export type Axi4Stream = Stream<AxiStreamBeat>;
