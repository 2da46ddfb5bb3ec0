import { equal } from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSensor, toPromise } from 'r301t';
import {
  emptyRoster,
  formatRoster,
  identifyPerson$,
  importPeople$,
  memoryStore,
  setGroup$,
  type Roster,
} from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { createSimulator } from 'r301t/simulator';
import { firstValueFrom, from } from 'rxjs';
import { median, now, type Row } from './figures.js';

const [PEOPLE, GROUPS, PRESSES] = [10_000, 100, 200];

export const rowOf = (i: number) => ({
  name: `Member ${i}`,
  groups: [0, 1, 2, 3, 4].map((n) => `group ${(i + 20 * n) % GROUPS}`),
  from: '2020-01-01 08:00',
  until: '2099-12-31',
});

/** What rules cost. */
export async function* access(): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-bench-'));
  const save = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
  try {
    const plain = rosterOf(PEOPLE);
    const store = memoryStore(await withGroups(plain));
    await toPromise(importPeople$(store, { people: plain.people.map((_, i) => rowOf(i)) }));
    const ruled = await firstValueFrom(from(store.load()));
    const more = await extraTime(
      fileStore(save('plain.json', formatRoster(plain))),
      fileStore(save('ruled.json', formatRoster(ruled))),
    );
    const name = `A named verdict with ${PEOPLE} people in ${GROUPS} groups, beside one with no rules`;
    yield { name, figure: `${more.toFixed(2)} ms more`, target: '≤ 2 ms', pass: more <= 2 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** On a module that takes no time, the two stores take turns. */
async function extraTime(...stores): Promise<number> {
  const sim = createSimulator({ timing: 'instant', enrolled: [`finger ${PEOPLE - 1}`] });
  const sensor = createSensor(sim.transport);
  const times = stores.map(() => []);
  for (let i = 0; i < 2 * PRESSES; i++) {
    const template = sim.library.get(0);
    const start = now();
    const verdict = await toPromise(identifyPerson$(sensor, stores[i % 2], { template, door: 'front' }));
    times[i % 2].push(now() - start);
    equal(verdict.type, 'matched');
  }
  await sensor.close();
  return median(times[1]) - median(times[0]);
}

export async function withGroups(roster: Roster): Promise<Roster> {
  const store = memoryStore(roster);
  for (let i = 0; i < GROUPS; i++) {
    // One of each person's groups covers the day, and another the night.
    const hours = i % 40 < 20 ? 'Mon-Fri 06:00-18:00; Sat,Sun 06:00-19:00' : '18:00-06:00';
    await toPromise(setGroup$(store, { name: `group ${i}`, doors: ['front', `door-${i}`], hours }));
  }
  return firstValueFrom(from(store.load()));
}

export function rosterOf(size: number): Roster {
  const sim = createSimulator();
  const people = Array.from({ length: size }, (_, i) => ({
    id: `person-${i}`,
    name: `Member ${i}`,
    fingers: [{ id: `finger-${i}`, label: 'thumb', template: sim.template(`finger ${i}`), copies: [] }],
  }));
  return { ...emptyRoster(), people };
}
