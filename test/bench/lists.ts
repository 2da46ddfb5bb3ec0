import { strToU8, unzipSync, zipSync } from 'fflate';
import { equal } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatRoster } from 'r301t/people';
import { rosterOf, rowOf, withGroups } from './access.js';
import { linear, median, now, type Row } from './figures.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const PEOPLE = 10_000;
const TELL_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

const csvOf = (rows: string[][]) => rows.map((cells) => cells.join(';')).join('\r\n');

function workbookOf(rows: string[][]): Uint8Array {
  const cell = (text: string, row: number, column: number) =>
    `<c r="${'ABCDE'[column]}${row}" t="inlineStr"><is><t>${text}</t></is></c>`;
  const xml = rows.map(
    (cells, i) => `<row r="${i + 1}">${cells.map((text, j) => cell(text, i + 1, j)).join('')}</row>`,
  );
  return zipSync({
    ...unzipSync(readFileSync(join(import.meta.dirname, '../members/fixtures/members.xlsx'))),
    'xl/worksheets/sheet1.xml': strToU8(`<worksheet><sheetData>${xml.join('')}</sheetData></worksheet>`),
  });
}

/** An import that gives everyone on the roster a number, five groups and two dates. */
export async function* lists(): AsyncGenerator<Row> {
  const cwd = mkdtempSync(join(tmpdir(), 'r301t-bench-'));
  const measure = async (size: number, format: (rows: string[][]) => string | Uint8Array) => {
    const rows = Array.from({ length: size }, (_, i) => [1000 + i, ...Object.values(rowOf(i))].map(String));
    writeFileSync(join(cwd, 'list'), format([['Member number', 'Name', 'Groups', 'From', 'Expiry'], ...rows]));
    const before = formatRoster(await withGroups(rosterOf(size)));
    const runs = [0, 1, 2].map(() => {
      writeFileSync(join(cwd, 'people.json'), before);
      const args = ['--import', TELL_PEAK, MAIN, ...'people import list --people people.json --json'.split(' ')];
      const start = now();
      const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, maxBuffer: Infinity, encoding: 'utf8' });
      const ms = now() - start;
      equal(JSON.parse(stdout).changed, size);
      return { ms, mb: (1024 * Number(stderr.trim().split('\n').at(-1))) / 1e6 };
    });
    return { ms: median(runs.map(({ ms }) => ms)), mb: Math.max(...runs.map(({ mb }) => mb)) };
  };
  try {
    for (const [what, format, seconds] of [
      ['CSV', csvOf, 2],
      ['a workbook', workbookOf, 4],
    ] as const) {
      const [one, small] = [await measure(1, format), await measure(PEOPLE / 10, format)];
      const { ms, mb } = await measure(PEOPLE, format);
      yield {
        name: `\`people import\` of ${what} that changes ${PEOPLE} enrolled people`,
        figure: `${(ms / 1000).toFixed(2)} s`,
        target: `< ${seconds} s`,
        pass: ms < 1000 * seconds,
      };
      yield linear(`The same, against ${PEOPLE / 10}, less the time for one`, (ms - one.ms) / (small.ms - one.ms));
      yield { name: 'Its peak memory', figure: `${Math.round(mb)} MB`, target: '< 300 MB', pass: mb < 300 };
    }
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
