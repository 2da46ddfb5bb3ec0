import { createStore, get, update } from 'idb-keyval';
import { orThrow } from 'r301t';
import { emptyRoster, formatRoster, parseRoster, type Roster, type RosterStore } from 'r301t/people';
import { Subject } from 'rxjs';

const rosters = createStore('r301t-console', 'rosters');

/** Keeps a roster in IndexedDB, which is `initial` until its first change. */
export function browserStore(key: string, initial: Roster = emptyRoster()): RosterStore {
  const changes = new Subject<void>();
  let last: { readonly saved: unknown; readonly roster: Roster } = { saved: undefined, roster: initial };
  const read = (saved: unknown): Roster => {
    if (saved !== last.saved) last = { saved, roster: saved === undefined ? initial : parse(saved) };
    return last.roster;
  };

  return {
    load: async () => read(await get(key, rosters)),
    async update(change) {
      let changed = initial;
      await update(key, (saved: unknown) => formatRoster((changed = change(read(saved)))), rosters);
      changes.next();
      return changed;
    },
    changes$: changes.asObservable(),
  };
}

function parse(saved: unknown): Roster {
  try {
    return orThrow(parseRoster(String(saved)));
  } catch (cause) {
    const advice = "They have been left as they are. To start again without them, clear this site's data.";
    throw new Error(`The people that this browser saved cannot be read. ${advice}`, { cause });
  }
}
