import { toPromise } from 'r301t';
import { adoptSlot$, memoryStore } from 'r301t/people';
import { fileStore } from 'r301t/people/file';

/** The store of those who may enter, if there is one. On the simulator they are its two regulars. */
export async function peopleFor(options, sensor) {
  if (options.people !== undefined) return fileStore(options.people);
  if (options.sensor !== 'sim') return undefined;
  const store = memoryStore();
  for (const [slot, name] of ['Ann', 'Bob'].entries()) await toPromise(adoptSlot$(sensor, store, { slot, name }));
  return store;
}
