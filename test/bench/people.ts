import { deepEqual, equal } from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSensor, info$ } from 'r301t';
import {
  emptyRoster,
  formatRoster,
  identifyPerson$,
  memoryStore,
  removePerson$,
  renamePerson$,
  syncPeople$,
  watchPeople$,
  type Roster,
  type RosterStore,
} from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { createSimulator } from 'r301t/simulator';
import { finalize, from, lastValueFrom, tap, VirtualTimeScheduler } from 'rxjs';
import { againstLimit, type Row } from './figures.js';
import { limitOf, type Work } from './limit.js';
import { people } from './remote.js';
import { growth, SIZES, type Job } from './scaling.js';
import { FEWEST, PRESSES, timePresses } from './verdict.js';

const TEMPLATE_BYTES = 496;
const READ: Work[] = ['LoadChar', 'UpChar', TEMPLATE_BYTES];
const WRITE: Work[] = ['DownChar', TEMPLATE_BYTES, 'UpChar', TEMPLATE_BYTES, 'Store'];
const [SMALL] = SIZES;
const SAMPLES = 5;

/** What names cost, beside the plain flows. */
export async function* named(): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-bench-'));
  const inFile = (roster: Roster) => {
    const path = join(folder, 'people.json');
    writeFileSync(path, formatRoster(roster));
    return fileStore(path);
  };
  try {
    yield* verdicts(inFile(rosterOf(PRESSES)));
    yield* syncs();
    for (const [where, storeOf] of [
      ['memory', memoryStore],
      ['a file', inFile],
    ] as const) {
      yield* growth(`a roster in ${where}, from ${SIZES.join(' people to ')}`, (size) =>
        lifeOf(rosterOf(size), storeOf),
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function* verdicts(store: RosterStore): AsyncGenerator<Row> {
  for (const [title, flow] of [
    ['`identifyPerson$`', identifyPerson$],
    ['`watchPeople$`', watchPeople$],
  ] as const) {
    const { times, moduleTimes } = await timePresses((sensor) => flow(sensor, store), flow === watchPeople$);
    const limit = limitOf(['NoFinger'], moduleTimes) / 2 + limitOf([...FEWEST, ...READ], moduleTimes);
    yield againstLimit(`Touch to name, ${title}`, times, limit, 1.04);
  }
}

async function* syncs(): AsyncGenerator<Row> {
  for (const held of [0, SMALL / 2, SMALL]) {
    const { sensor, run, store, commands } = virtual(memoryStore(rosterOf(SMALL)), held);
    await run(info$(sensor));
    const { result, took } = await run(syncPeople$(sensor, store));
    equal(result.written, SMALL - held);
    const moduleTimes = Object.fromEntries(commands.map(({ name, moduleTime }) => [name, moduleTime]));
    const work = Array.from({ length: SMALL }, (_, i) => (i < held ? READ : WRITE)).flat();
    yield againstLimit(
      `Sync of ${SMALL} people, ${held} of them in the module`,
      [took],
      limitOf(work, moduleTimes),
      1.1,
    );
  }

  const { sensor, run, store, commands } = virtual(memoryStore(rosterOf(SMALL)), SMALL / 2);
  const later = async (what: string, changes: number, most: number): Promise<Row> => {
    commands.length = 0;
    const { result } = await run(syncPeople$(sensor, store));
    deepEqual([result.written, result.deleted], [changes, changes]);
    const moved = commands.filter(({ name }) => name === 'UpChar' || name === 'DownChar').length;
    return {
      name: `Templates moved by a later sync, ${what}`,
      figure: `${moved}`,
      target: `≤ ${most}`,
      pass: moved <= most,
    };
  };
  await run(syncPeople$(sensor, store));
  yield await later('with no change', 0, 0);
  await run(removePerson$(store, { name: people(1)[0] }));
  await run(store.update((roster) => ({ ...roster, people: [...roster.people, rosterOf(SMALL + 1).people[SMALL]] })));
  // A slot is read before it is deleted, and a template is read back when it is written.
  yield await later('with one person removed and one added', 1, 3);
}

/** Opens a store, fills a module that holds half of it, renames, removes, and syncs again. */
function lifeOf(roster: Roster, storeOf: (roster: Roster) => RosterStore): Job {
  const size = roster.people.length;
  const [one, other] = people(2);
  return async (sample) => {
    const { sensor, run, store } = virtual(storeOf(structuredClone(roster)), size / 2);
    const sampled = tap<{ type: string; done?: number }>(({ done }) => done % (size / SAMPLES) === 0 && sample?.());
    equal((await run(syncPeople$(sensor, store).pipe(sampled))).result.written, size / 2);
    await run(renamePerson$(store, { name: one, newName: 'Ann' }));
    await run(removePerson$(store, { name: other }));
    sample?.();
    equal((await run(syncPeople$(sensor, store))).result.deleted, 1);
  };
}

/** A module on virtual time with the first `held` people. Its clock runs on whenever the store has answered. */
function virtual(inner: RosterStore, held: number) {
  const scheduler = new VirtualTimeScheduler();
  const sim = createSimulator({ scheduler, enrolled: people(held) });
  const commands = [];
  sim.log$.subscribe(
    (entry) => entry.type === 'command' && commands.push({ name: entry.name, moduleTime: entry.moduleTime }),
  );
  const wake = () => setImmediate(() => scheduler.flush());
  const store: RosterStore = {
    load: () => from(inner.load()).pipe(finalize(wake)),
    update: (change) => from(inner.update(change)).pipe(finalize(wake)),
  };
  const run = (flow$) => {
    const start = scheduler.now();
    let took = NaN;
    wake();
    const timed$ = from(flow$).pipe(tap(() => (took = scheduler.now() - start)));
    return lastValueFrom(timed$).then((result) => ({ result: result as Record<string, number>, took }));
  };
  // Virtual time would run through any limit while a real file is being read.
  return { sensor: createSensor(sim.transport, { timeouts: { callback: Infinity } }), store, run, commands };
}

function rosterOf(size: number): Roster {
  const sim = createSimulator();
  const members = people(size).map((name, i) => ({
    id: `person-${i}`,
    name,
    fingers: [{ id: `finger-${i}`, label: 'thumb', template: sim.template(name), copies: [] }],
  }));
  return { ...emptyRoster(), people: members };
}
