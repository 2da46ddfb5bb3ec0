// Reads a workbook on a thread of its own, where it cannot hold up a door, and can be stopped at a limit.

import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Observable, throwError, timeout } from 'rxjs';
import { packageError } from '../../lib/door/for-adapters.js';
import type { CsvRecord } from './records.js';
import { badList } from './refusal.js';

/** The package's folder, whether this runs from its own file or in the command line's bundle. */
const ROOT = import.meta.dirname.replace(/.(dist.)?(cli|integrations.members)$/, '');
const HEAP_MB = 200;
const LONGEST_MS = 25_000;
const HINT = 'Save the list as a workbook of its own with no password, or as "CSV UTF-8".';

/** One that is not hidden. Its records are the rows that are not empty. */
export interface Sheet {
  readonly name: string;
  readonly records: readonly CsvRecord[];
}

/** What the thread answers. The sheets are in JSON, which crosses far more quickly than their objects. */
export type Answer = { readonly json: string } | { readonly fault: string };

export function isWorkbook(file: Uint8Array): boolean {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04' && bytes.includes('xl/workbook.xml');
}

export function sheets$(file: Uint8Array): Observable<Sheet[]> {
  const refusal = (fault: string): Error => badList(`The workbook cannot be read: ${fault}.`, HINT);
  return new Observable<Sheet[]>((subscriber) => {
    const worker = new Worker(join(ROOT, 'dist/integrations/members/workbook-thread.js'), {
      workerData: file,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    })
      .on('message', (answer: Answer) => {
        if ('fault' in answer) subscriber.error(refusal(answer.fault));
        else subscriber.next(JSON.parse(answer.json) as Sheet[]);
        subscriber.complete();
      })
      .on('error', (error: NodeJS.ErrnoException) =>
        subscriber.error(
          error.code === 'ERR_MODULE_NOT_FOUND'
            ? packageError('read-excel-file', error)
            : refusal(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? `it needs over ${HEAP_MB} MB` : error.message),
        ),
      );
    return () => void worker.terminate();
  }).pipe(
    timeout({ first: LONGEST_MS, with: () => throwError(() => refusal(`it takes over ${LONGEST_MS / 1000} s`)) }),
  );
}
