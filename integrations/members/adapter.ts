import { concatMap, map, of, take, type Observable } from 'rxjs';
import { importInSlices$, inSlices$, invalid, setsTimes } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { listPeople$, roster$, type PeopleImported } from '../../lib/people/index.js';
import { openList$, rowsOf } from './read.js';
import { formatList } from './write.js';

/** Offers the requests `import`, `columns` and `export`. */
export function membersAdapter(door: Pick<Door, 'offer' | 'requests'>): void {
  door.offer('import', {
    builtIn: true,
    run({ csv, base64, dates, encoding, columns, ignore, ...options }, { store }) {
      const confirm$ = ({ changes }: PeopleImported): Observable<object> =>
        roster$(store).pipe(
          take(1),
          concatMap((roster) =>
            door.requests.confirm({ clock: changes.some(({ after }) => setsTimes(after, roster)) }),
          ),
        );
      return openList$(fileIn(csv, base64), { encoding, columns, ignore }).pipe(
        concatMap((list) =>
          inSlices$(rowsOf(list, { dates })).pipe(
            concatMap(({ people, faults }) => importInSlices$(store, { ...options, people }, faults)),
            map((result) => ({ ...result, ...list.reading })),
          ),
        ),
        concatMap((result) =>
          (result.dryRun ? of({}) : confirm$(result)).pipe(map((pending) => ({ ...result, ...pending }))),
        ),
      );
    },
  });
  door.offer('columns', {
    builtIn: true,
    run: ({ csv, base64, ...options }) => openList$(fileIn(csv, base64), options).pipe(map(({ reading }) => reading)),
  });
  door.offer('export', {
    builtIn: true,
    run: (_, { store }) =>
      listPeople$(store).pipe(
        concatMap(({ people }) =>
          inSlices$(formatList(people)).pipe(
            map((csv) => ({ type: 'people-exported', count: people.length, csv }) as const),
          ),
        ),
      ),
  });
}

function fileIn(csv: string | undefined, base64: string | undefined): Uint8Array | string {
  if (csv !== undefined && base64 === undefined) return csv;
  if (csv === undefined && base64 !== undefined) return Buffer.from(base64, 'base64');
  throw invalid("This request needs either `csv`, the list's text, or `base64`, its bytes.");
}
