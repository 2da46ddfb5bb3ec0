import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { PROBLEMS } from '../../lib/door/problems.js';
import { REQUESTS } from '../../lib/door/requests.js';

/** The rows of each table whose first heading is `head`, once for each name in the first cell. */
function rowsOf(page: string, head: string): string[][] {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const cellsOf = (line: string) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
  return text
    .split(/\n{2,}/)
    .map((block) => block.trim().split('\n').map(cellsOf))
    .filter(([[first]]) => first === head)
    .flatMap((table) => table.slice(2))
    .flatMap(([names, ...cells]) => names.split(', ').map((name) => [name.replaceAll('`', ''), ...cells]));
}

describe('the manual', () => {
  it('has each problem once, with its meaning and its advice', () => {
    const problems = Object.entries(PROBLEMS).map(([code, { meaning, advice }]) => [code, meaning, advice]);
    expect(rowsOf('state.md', 'Code').sort()).to.eql(problems.sort());
  });

  it('has each kind of request once, with its carriers', () => {
    const listed = rowsOf('requests.md', 'Kind').map(([kind, , carriers]) => [kind, ...carriers.split(', ').sort()]);
    const kinds = Object.entries(REQUESTS).map(([kind, { carriers }]) => [kind, ...[...carriers].sort()]);
    expect(listed.sort()).to.eql(kinds.sort());
  });
});
