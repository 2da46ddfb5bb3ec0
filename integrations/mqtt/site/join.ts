import { map, of, type Observable } from 'rxjs';
import type { Connection } from '../connection.js';
import type { ServeOptions } from '../options.js';
import { load$, resilient, type People } from '../people.js';
import type { Status } from '../status.js';
import { follow$ } from './follow.js';
import { parseKey } from './keys.js';
import { lead$ } from './lead.js';

/** A door's part in its site. */
export interface Role {
  readonly people?: People;
  /** Its work on one connection. It starts `then$` once the broker has shown that it allows that work. */
  exchange$(connection: Connection, then$: Observable<never>): Observable<never>;
}

/** Opens the door's store in its role. */
export function join$({ store, role, siteKey }: ServeOptions, status: Status): Observable<Role> {
  const exchange$: Role['exchange$'] = (_, then$) => then$;
  if (!store) return of({ exchange$ });
  if (!role) return load$(store).pipe(map((roster) => ({ people: resilient(store, roster, status), exchange$ })));
  return (role === 'lead' ? lead$ : follow$)(store, parseKey(siteKey, role), status);
}
