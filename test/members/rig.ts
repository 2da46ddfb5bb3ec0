import { firstValueFrom, from, of } from 'rxjs';
import { membersAdapter } from '../../integrations/members/index.js';
import { dispatcher } from '../../lib/door/dispatch.js';
import { toPromise } from '../../lib/index.js';
import { emptyRoster, memoryStore } from '../../lib/people/index.js';

/** The requests on lists, as the command line runs them with no door. */
export function listRig(roster = emptyRoster()) {
  const store = memoryStore(roster);
  const door = dispatcher(() => of({ door: undefined, store }));
  membersAdapter(door);
  const send = (list: string | Uint8Array, options = {}) =>
    toPromise(door.requests.import({ base64: Buffer.from(list).toString('base64'), localZone: 'UTC', ...options }));
  const load = () => firstValueFrom(from(store.load()));
  return {
    store,
    requests: door.requests,
    send,
    load,
    /** Gives the message and the hint, and checks that nothing has changed. */
    async refusal(list: string | Uint8Array, options = {}) {
      const before = await load();
      const error = await send(list, options).then(
        () => Promise.reject(new Error('The list was taken.')),
        (error) => error,
      );
      if (!error.code || (await load()) !== before) throw error;
      return `${error.message} ${error.hint}`;
    },
    /** Each person as `number name`, with any end and suspension. */
    everyone: async () =>
      (await toPromise(door.requests.people())).people.map(({ number, name, until, suspended }) =>
        [number, name, until, suspended && 'suspended'].filter(Boolean).join(' '),
      ),
  };
}
