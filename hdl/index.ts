// The language: `import { ... } from 'tickwire'`.
export { ElaborationError, TickwireError } from './errors.js';
export type { SourceLocation } from './source/location.js';

export {
  bool,
  enumeration,
  sint,
  struct,
  typeOf,
  uint,
  vec,
  type EnumerationOptions,
} from './language/types.js';
export type {
  Condition,
  Data,
  EnumType,
  Fields,
  Operand,
  Signal,
  SIntType,
  StructType,
  Type,
  Typed,
  UIntType,
  Value,
  VecType,
  Writable,
} from './language/typing.js';
export type {
  Bool,
  Elements,
  Enum,
  EnumSignal,
  Integer,
  Scalar,
  Settable,
  SettableBits,
  SInt,
  SIntSignal,
  UInt,
  UIntSignal,
  Vec,
  VecSignal,
  WhenChain,
} from './language/values.js';
export type { Span, Sum } from './language/widths.js';
export { decode, encode } from './language/data.js';

export type { NameOptions } from './language/names.js';
export { delayed, named, reg, wire, withPrefix, type RegisterOptions } from './language/signals.js';
export { helper } from './language/helper.js';
export { assign } from './language/places.js';
export { equal, fromBits, lit, mux, select, toBits, withFields, zero } from './language/aggregate.js';
export {
  all,
  any,
  cat,
  indexType,
  log2Ceil,
  log2Floor,
  oneHot,
  oneHotMux,
  pack,
  popCount,
  priorityEncode,
  priorityMux,
  range,
  reduceTree,
  repeat,
  reverse,
  uintUpTo,
  type Flags,
  type TotalWidth,
} from './language/helpers.js';
export { fsm, match, when, type Cases } from './language/control.js';
export {
  memory,
  rom,
  type Memory,
  type MemoryOptions,
  type ReadSyncOptions,
  type Rom,
} from './language/memory.js';
export {
  clockDomain,
  currentDomain,
  defaultDomain,
  inReset,
  withDomain,
  withReset,
  type ClockDomain,
  type ClockDomainOptions,
  type DomainOptions,
} from './language/clocks.js';

export {
  clockedBy,
  flip,
  input,
  output,
  portArray,
  type Flipped,
  type Input,
  type Interface,
  type Output,
  type Port,
  type Ports,
  type Shaped,
} from './language/ports.js';
export { connect, link } from './language/connect.js';
export {
  withProtocol,
  type Protocol,
  type ProtocolSides,
  type Rule,
  type SmallChecker,
} from './language/protocol.js';
export { portGroups, type PortGroup } from './language/protocol-ports.js';
export {
  defineModule,
  instance,
  isModule,
  type InstanceOptions,
  type Module,
  type ModuleOptions,
  type ModulePorts,
} from './language/module.js';
export { noticesOf } from './language/notices.js';
export { combinationalPaths, type CombinationalPath } from './language/paths.js';
export { stateBits, type StateBits } from './language/state-bits.js';
export { checkOptions, checkParameter, memoize } from './language/parameters.js';

export {
  assertion,
  assumption,
  checkerLogic,
  cover,
  type Property,
  type PropertyOptions,
} from './properties/checks.js';
export { expr, sva, type TemplateValue } from './properties/templates.js';
export { trace } from './properties/trace.js';

export { lint, type LintOptions, type LintReport } from './lint/lint.js';
export type { LintFinding, LintRule } from './lint/findings.js';

export { toVerilog } from './verilog/export.js';
export { importVerilog, type ImportOptions } from './import/import-verilog.js';
export type { BusFinder, BusSignal, FoundBus, InterfaceBinder, PrefixedPorts } from './import/buses.js';
export type { VerilogParameter } from './import/sources.js';
export { blackBox, type BlackBoxOptions } from './import/black-box.js';
