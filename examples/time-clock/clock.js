import { retryTransient } from 'r301t';
import { keepSynced$, watchPeople$ } from 'r301t/people';
import { concatMap, merge } from 'rxjs';

/** Runs a sensor for each direction, records each punch, and emits a line for whatever happens. */
export function clock$(database, store, sensors) {
  const punch = database.prepare('INSERT INTO punches VALUES (?, ?, ?)');
  const linesFor = (direction, event) => {
    if (event.error) return [`${direction}: ${event.error.message}`];
    if (event.type === 'no-match') return [`${direction}: unknown finger`];
    if (event.type !== 'matched') return [];
    const { id, name } = event.person;
    try {
      punch.run([Number(id), direction, new Date(event.capturedAt).toISOString()]);
      return [`${direction}: ${JSON.stringify(name)}, employee ${id}`];
    } catch (error) {
      return [`${direction}: the punch of employee ${id} was NOT saved: ${error.message}`];
    }
  };
  return merge(
    ...Object.entries(sensors).map(([direction, sensor]) =>
      merge(
        keepSynced$(sensor, store, { prune: true }),
        // A watcher outlives an unplugged module by itself, but not one that is missing at the start.
        watchPeople$(sensor, store, { detailed: true }).pipe(retryTransient({ count: Infinity })),
      ).pipe(concatMap((event) => linesFor(direction, event))),
    ),
  );
}
