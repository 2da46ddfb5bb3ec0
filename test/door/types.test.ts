import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

describe("a door's types", () => {
  it('refuse a misspelt request, give each result its type, and still fit a wrapper of adapters @sweep', () => {
    const usage = fileURLToPath(new URL('usage.ts', import.meta.url));
    const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: ['node'] };
    const program = ts.createProgram([usage], options);
    const faults = program.getSemanticDiagnostics(program.getSourceFile(usage));
    const lineOf = ({ file, start }) => file.getLineAndCharacterOfPosition(start).line + 1;
    expect(faults.map((one) => `${lineOf(one)}: ${ts.flattenDiagnosticMessageText(one.messageText, '\n')}`)).to.eql([]);
  });
});
