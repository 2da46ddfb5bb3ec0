import { defer, map, type Observable } from 'rxjs';
import {
  importPeople$,
  listPeople$,
  type ImportOptions,
  type PeopleImported,
  type RosterStore,
} from '../../lib/people/index.js';
import { readList } from './read.js';
import { formatList } from './write.js';

export interface ListImported extends PeopleImported {
  readonly ignoredColumns: readonly string[];
  /** Present if the file's code page had to be guessed. */
  readonly encoding?: string;
}

export interface ListExported {
  readonly type: 'people-exported';
  readonly count: number;
  readonly csv: string;
}

export function importList$(
  store: RosterStore,
  file: Uint8Array | string,
  { dates, encoding, ...options }: Omit<ImportOptions, 'people'> & Parameters<typeof readList>[1],
): Observable<ListImported> {
  return defer(() => {
    const { people, ...notes } = readList(file, { dates, encoding });
    return importPeople$(store, { ...options, people }).pipe(map((result) => ({ ...result, ...notes })));
  });
}

export function exportList$(store: RosterStore): Observable<ListExported> {
  return listPeople$(store).pipe(
    map(({ people }) => ({ type: 'people-exported', count: people.length, csv: formatList(people) })),
  );
}
