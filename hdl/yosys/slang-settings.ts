// Import reads the syntax tree that slang prints. Yosys has no flags for what it needs there, so four places in the
// WebAssembly are changed in memory, and a fifth mends a fault. The version of Yosys is pinned, and another
// one is refused. To move to one, find these functions by the module's name section.

const CHANGES = [
  // ASTSerializer's constructor sets includeSourceInfo, so that nodes have their lines.
  { at: 39_568_502, from: '20004181808008360208', to: '20004181828008360208' },
  // JsonWriter's constructor sets indentSize to 0, which halves the text.
  { at: 38_284_717, from: '428080808020370204', to: '428080808000370204' },
  // ConversionExpression::serializeTo drops the last letter of "operand" if conversionKind is Propagated. Such a
  // conversion extends by the sign of its result, and otherwise looks just like a cast.
  {
    at: 38_539_489,
    from: '23808080800041106b22022480808080002002410736020c2002238180808000',
    to: '230041106b220224002002410720002802244101466b36020c20022301010101',
  },
  // TypeParameterSymbol::serializeTo writes typeAlias as "isBody". Other nodes name the parameter by that address.
  {
    at: 39_171_306,
    from: '20002d002d210020022002290220370300200120022000417f73410171108b',
    to: '200028025c210020022002290220370300200120022000010101010101108d',
  },
  // SVInt::operator% keeps the sign flag when both operands are positive. Without it, `-1 < 7 % 4` is false.
  {
    at: 37_361_112,
    from: '10f5e18280000c030b20002001200241001087ab828000',
    to: '10f5e1020c030b20002001200220012d000c1087ab0201',
  },
];

export function applySlangSettings(module: Buffer): void {
  for (const { at, from, to } of CHANGES) {
    if (module.toString('hex', at, at + from.length / 2) !== from)
      throw new Error('the installed @yowasp/yosys is not the version that Tickwire depends on.');
    module.write(to, at, 'hex');
  }
}
