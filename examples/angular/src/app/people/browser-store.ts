import { createStore, get, update } from 'idb-keyval';
import { orThrow } from 'r301t';
import { emptyRoster, formatRoster, parseRoster, type Roster, type RosterStore } from 'r301t/people';
import { Observable } from 'rxjs';

const DATABASE = 'r301t-console';
const rosters = createStore(DATABASE, 'rosters');

/**
 * Keeps a roster in IndexedDB, which is `initial` until its first change. Each change is one transaction, so tabs
 * cannot overwrite each other's, as they could in `localStorage`.
 */
export function browserStore(key: string, initial: Roster = emptyRoster()): RosterStore {
  const topic = `${DATABASE}/${key}`;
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
      const channel = new BroadcastChannel(topic);
      channel.postMessage('changed');
      channel.close();
      return changed;
    },
    // A message reaches every other channel object, in this tab too.
    changes$: new Observable<void>((subscriber) => {
      const channel = new BroadcastChannel(topic);
      channel.onmessage = () => subscriber.next();
      return () => channel.close();
    }),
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
