import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

describe('the types', () => {
  it("narrow to results, follow the options, and fit Node's once and on", () => {
    const usage = fileURLToPath(new URL('usage.ts', import.meta.url));
    const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: ['node'] };
    const program = ts.createProgram([usage], options);
    const faults = program.getSemanticDiagnostics(program.getSourceFile(usage));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).to.eql([]);
  });
});
