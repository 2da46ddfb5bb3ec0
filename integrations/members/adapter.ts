import { concatMap, EMPTY, map, of, type Observable } from 'rxjs';
import { Flag, invalid, kind, noNames, oneOf, Text } from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import type { RosterStore } from '../../lib/people/index.js';
import { exportList$, importList$ } from './flows.js';

const IMPORT = { csv: Text, base64: Text, dryRun: Flag, dates: oneOf(['dmy', 'mdy']), encoding: Text, localZone: Text };

/** Answers a door's `import` and `export` requests. */
export const membersAdapter: Adapter = (door) => {
  const store$ = (by: string): Observable<RosterStore> =>
    door.people$.pipe(map((people) => (people ?? noNames()).storeFor(by)));
  door.offer(
    'import',
    kind(IMPORT, ({ csv, base64, ...options }, by) =>
      store$(by).pipe(
        concatMap((store) => importList$(store, fileIn({ csv, base64 }), options)),
        concatMap((result) =>
          result.dryRun ? of(result) : door.request$('confirm').pipe(map((pending) => ({ ...result, ...pending }))),
        ),
      ),
    ),
  );
  door.offer(
    'export',
    kind({}, (_, by) => store$(by).pipe(concatMap(exportList$))),
  );
  return EMPTY;
};

function fileIn({ csv, base64 }: { readonly csv?: string; readonly base64?: string }): Uint8Array | string {
  if (csv !== undefined && base64 === undefined) return csv;
  if (csv === undefined && base64 !== undefined) return Buffer.from(base64, 'base64');
  throw invalid("This request needs either `csv`, the list's text, or `base64`, its bytes.");
}
