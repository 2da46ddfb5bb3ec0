import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** Objects that are passed in, but are not settings. */
const NOT_OPTIONS = [
  'Findings',
  'Prompt',
  'Report',
  'Roster',
  'RosterStore',
  'Simulator',
  'SiteRules',
  'Transport',
  'UsbDevice',
  'WebSerialPort',
];

/**
 * Every optional field in the arguments of the built package's functions, of its classes, and of the methods of what they
 * return. `path` leads to it from the argument.
 */
export function optionalFields() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.values(exports).flatMap(({ types }) => types ?? []);
  const settings = { module: ts.ModuleKind.NodeNext, strict: true, exactOptionalPropertyTypes: true, types: [] };
  const program = ts.createProgram(entries, settings);
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations = [] }) =>
    declarations.every((node) => !node.getSourceFile().fileName.includes('node_modules'));
  const partsOf = (type) => (type.isUnion() ? type.types : [checker.getBaseConstraintOfType(type) ?? type]);
  const fieldsOf = (type) =>
    partsOf(type).flatMap((part) => (checker.isArrayLikeType(part) ? [] : part.getProperties().filter(isOurs)));
  const signaturesOf = (type) => [...type.getCallSignatures(), ...type.getConstructSignatures()];

  function* inArgument(type, owner, path) {
    if ([type.aliasSymbol, ...partsOf(type).map(({ symbol }) => symbol)].some((one) => NOT_OPTIONS.includes(one?.name)))
      return;
    for (const field of fieldsOf(type)) {
      const inner = checker.getTypeOfSymbol(field);
      if (field.flags & ts.SymbolFlags.Optional) {
        const takesUndefined = partsOf(inner).some(
          (part) => part === checker.getUndefinedType() || part.flags & ts.TypeFlags.Unknown,
        );
        yield { owner, path: [...path, field.name], takesUndefined };
      }
      if (!path.includes(field.name)) yield* inArgument(inner, owner, [...path, field.name]);
    }
  }

  // A simulated port's methods take what Web Serial says that they take.
  const seen = new Set();
  function* inValue(type, owner) {
    if (seen.has(type) || type.symbol?.name === 'SimulatedSerialPort') return;
    seen.add(type);
    for (const signature of signaturesOf(type)) {
      for (const parameter of signature.parameters) yield* inArgument(checker.getTypeOfSymbol(parameter), owner, []);
      yield* inValue(signature.getReturnType(), `${owner}()`);
    }
    for (const field of fieldsOf(type)) yield* inValue(checker.getTypeOfSymbol(field), `${owner}.${field.name}`);
  }

  return entries
    .flatMap((entry) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))))
    .flatMap((symbol) => [...inValue(checker.getTypeOfSymbol(symbol), symbol.name)]);
}
