import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

export const LISTING = 'docs/public-api.txt';

/** Every export of every entry point of the built package, as its declaration without comments. */
export async function listApi() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.entries(exports).filter(([, target]) => target.types);
  const program = ts.createProgram(
    entries.map(([, { types }]) => types),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const plain = (text) =>
    text
      .replace(/import\(".*?"\)\./g, '')
      .replace(/^ *private .*\n/gm, '')
      .replace(/^export (declare )?/, 'declare ');
  const print = (node) =>
    plain(
      printer.printNode(
        ts.EmitHint.Unspecified,
        ts.isVariableDeclaration(node) ? node.parent.parent : node,
        node.getSourceFile(),
      ),
    );

  const sections = entries.map(([path, { types }]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
    const declarations = symbols
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap(
        (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations,
      );
    return [`// ${path.replace('.', 'r301t')}\n`, ...declarations.map(print)].join('\n');
  });
  // `Requests` is mapped from this table, so its fields and results are public too.
  const table = program.getSourceFile('dist/lib/door/requests.d.ts').statements.filter(ts.isVariableStatement);
  const textOf = (node) => printer.printNode(ts.EmitHint.Unspecified, node, table[0].getSourceFile());
  // The compiler writes an inferred type's parts in the order in which it met them, which differs from build to build.
  const sorted = (given) => {
    const node = ts.visitEachChild(given, sorted, undefined);
    const inOrder = (parts) => parts.toSorted((a, b) => (textOf(a) < textOf(b) ? -1 : 1));
    if (ts.isUnionTypeNode(node)) return ts.factory.createUnionTypeNode(inOrder(node.types));
    return ts.isTypeLiteralNode(node) ? ts.factory.createTypeLiteralNode(inOrder(node.members)) : node;
  };
  sections.push(['// The table behind Requests\n', ...table.map((node) => plain(textOf(sorted(node))))].join('\n'));
  const text = await format(sections.join('\n\n'), { ...(await resolveConfig(LISTING)), parser: 'typescript' });
  return text.replace(/^declare /gm, '');
}

if (process.argv[1] === import.meta.filename) writeFileSync(LISTING, await listApi());
