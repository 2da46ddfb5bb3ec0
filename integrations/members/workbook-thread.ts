// The thread that `workbook.ts` starts. It gives each cell as the text that a CSV file would have.

import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { parentPort, workerData } from 'node:worker_threads';
import readXlsxFile from 'read-excel-file/universal';
import type { Answer, Sheet } from './workbook.js';

const MAX_UNPACKED_BYTES = 2 ** 25;
const MAX_CELLS = 2_000_000;
const PARTS = /^xl\/(workbook\.xml|_rels\/workbook\.xml\.rels|sharedStrings\.xml|styles\.xml|worksheets\/[^/]+\.xml)$/;

function unpacked(file: Uint8Array): Map<string, string> {
  let size = 0;
  const parts = unzipSync(file, {
    filter({ name, originalSize }) {
      if (!PARTS.test(name)) return false;
      if ((size += originalSize) > MAX_UNPACKED_BYTES) throw new Error('it unpacks to over 32 MiB');
      return true;
    },
  });
  return new Map(Object.entries(parts).map(([name, bytes]) => [name, strFromU8(bytes)]));
}

/** The reader takes an error, and a formula that was never worked out, for an empty cell. That would drop a restriction. */
function withErrorsAsText(xml: string): string {
  return xml
    .replace(/<(?:\w+:)?(?:c|row) [^<>]*\/>/g, '')
    .replace(/(<(?:\w+:)?c [^<>]*\bt=")e"/g, '$1str"')
    .replace(
      /<(\w+:)?c ([^<>]*)><\1f\b[^<>]*(?:\/>|>[^<]*<\/\1f>)(<\1v ?\/>|<\1v><\/\1v>)?<\/\1c>/g,
      (whole, _, attributes: string, empty?: string) =>
        empty && attributes.includes('t="str"')
          ? whole
          : `<c ${/\br="\w+"/.exec(attributes)?.[0] ?? ''} t="str"><v>#UNCALCULATED</v></c>`,
    );
}

/** The reader fills the whole rectangle up to the farthest cell. */
function areaOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters = '', row] of xml.matchAll(/<(?:\w+:)?(?:c|row) [^<>]*?\br="([A-Z]*)(\d+)"/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      Array.from(letters).reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * Math.max(1, columns);
}

function textOf(cell: unknown): string {
  if (!(cell instanceof Date))
    return typeof cell === 'boolean' || typeof cell === 'number' || typeof cell === 'string' ? String(cell) : '';
  const date = new Date(1000 * Math.round(cell.getTime() / 1000));
  return Number.isNaN(date.getTime())
    ? '#VALUE!'
    : date.toISOString().slice(0, -5).replace('T', ' ').replace(' 00:00:00', '');
}

async function sheetsIn(file: Uint8Array): Promise<Sheet[]> {
  const parts = unpacked(file);
  let cells = 0;
  for (const [name, xml] of parts) {
    if (!name.includes('worksheets')) continue;
    parts.set(name, withErrorsAsText(xml));
    if ((cells += areaOf(parts.get(name) ?? '')) > MAX_CELLS)
      throw new Error(`its sheets have over ${MAX_CELLS} cells`);
  }
  const workbook = (parts.get('xl/workbook.xml') ?? '')
    // The reader knows only the other way to write it, and would be four years out.
    .replace('date1904="true"', 'date1904="1"')
    .replace(/<(?:\w+:)?sheet [^<>]*\bstate="(?:veryH|h)idden"[^<>]*\/>/g, '');
  parts.set('xl/workbook.xml', workbook);
  const packed = zipSync(Object.fromEntries(Array.from(parts, ([name, xml]) => [name, strToU8(xml)])), { level: 0 });
  parts.clear();
  // A sheet that is only a chart has no rows.
  const sheets = (await readXlsxFile(packed)).filter(({ data }) => Array.isArray(data));
  return sheets.map(({ sheet: name, data }) => ({
    name,
    records: data.flatMap((row, i) =>
      row.some((cell) => cell !== null) ? { line: i + 1, cells: row.map(textOf) } : [],
    ),
  }));
}

const answer: Answer = await sheetsIn(workerData as Uint8Array).then(
  (sheets) => ({ json: JSON.stringify(sheets) }),
  (error: unknown) => ({ fault: (error instanceof Error ? error.message : String(error)).slice(0, 200) }),
);
parentPort?.postMessage(answer);
