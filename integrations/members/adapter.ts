import { concatMap, map, of, take, type Observable } from 'rxjs';
import { importInSlices$, inSlices$, invalid, setsTimes } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { listPeople$, roster$, type PeopleImported } from '../../lib/people/index.js';
import { readList } from './read.js';
import { formatList } from './write.js';

/** Offers the requests `import` and `export`. */
export function membersAdapter(door: Pick<Door, 'offer' | 'requests'>): void {
  door.offer('import', {
    builtIn: true,
    run({ csv, base64, dates, encoding, ...options }, { store }) {
      const confirm$ = ({ changes }: PeopleImported): Observable<object> =>
        roster$(store).pipe(
          take(1),
          concatMap((roster) =>
            door.requests.confirm({ clock: changes.some(({ after }) => setsTimes(after, roster)) }),
          ),
        );
      return inSlices$(readList(fileIn(csv, base64), { dates, encoding })).pipe(
        concatMap(({ people, ...notes }) =>
          importInSlices$(store, { ...options, people }).pipe(map((result) => ({ ...result, ...notes }))),
        ),
        concatMap((result) =>
          (result.dryRun ? of({}) : confirm$(result)).pipe(map((pending) => ({ ...result, ...pending }))),
        ),
      );
    },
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
