import { concatMap, filter } from 'rxjs';
import { SensorError } from '../../lib/index.js';
import type { Finger, Member, Roster, RosterStore } from '../../lib/people/index.js';
import { expectEqual, failureOf, within, type Check } from './check.js';
import { newFinger, newId, newPerson, PERSON_RULES, SITE_RULES, STAMP } from './samples.js';

/** The time that the flows give a store. */
const SECONDS = { load: 10, update: 20 };
const CHANGES_SECONDS = 5;
const WRITERS = 10;

type Change = (roster: Roster) => Roster;
/** The part of a roster that one check looks at. */
type View = (roster: Roster) => object;

const fingers: View = ({ people }) => ({
  fingers: people[0]?.fingers.map(({ id, label, template, copies }) => ({ id, label, template, copies })),
});

const CHECKS: Readonly<Record<string, (store: RosterStore) => Promise<void>>> = {
  'loads a roster, with the same id each time': async (store) => {
    const { id, revision, people, removed } = await load(store);
    const types = { id: typeof id, revision: typeof revision, lists: [people, removed].every(Array.isArray) };
    expectEqual('The type of roster', types, { id: 'string', revision: 'number', lists: true });
    expectEqual('The second roster.id', (await load(store)).id, id);
  },

  'keeps fingers, with every byte of their templates': (store) =>
    expectKept(store, fingers, addFingers(newFinger(496), newFinger(2048))),

  'keeps a change to a finger, and forgets one that is removed': async (store) => {
    const [gone, kept] = [newFinger(), newFinger()];
    await update(store, addFingers(gone, kept));
    const changed = { ...kept, copies: [...kept.copies, 'c'.repeat(64)] };
    const others = (all: readonly Finger[]): Finger[] => all.filter(({ id }) => id !== gone.id && id !== kept.id);
    await expectKept(
      store,
      fingers,
      editFirst((person) => ({ fingers: [...others(person.fingers), changed] })),
    );
  },

  'gives the saved roster as the result of `update`': async (store) => {
    const { intended, given } = await update(store, addFingers(newFinger()));
    expectEqual('The result', fingers(given), fingers(intended));
  },

  'loses no change when several are made at once': async (store) => {
    const added = Array.from({ length: WRITERS }, () => newFinger());
    await Promise.all(added.map((finger) => update(store, addFingers(finger))));
    const roster = await load(store);
    expectEqual('The number of kept changes', added.filter((finger) => has(roster, finger)).length, WRITERS);
  },

  'saves nothing if `change` throws, passes the error on, and goes on working': async (store) => {
    await update(store, addFingers(newFinger()));
    const before = structuredClone(await load(store));
    const refuse = (): never => {
      throw new SensorError('name-taken', 'This check refuses the change.');
    };
    const error = await failureOf('The update', update(store, refuse));
    expectEqual("The error's code", SensorError.from(error).code, 'name-taken');
    expectEqual('roster', await load(store), before);
    await expectKept(store, fingers, addFingers(newFinger()));
  },

  // The flows cache what they derive from a roster, and would go on using a changed one.
  'never changes a roster that it has handed out': async (store) => {
    await update(store, addFingers(newFinger()));
    const roster = await load(store);
    const before = structuredClone(roster);
    await update(store, addFingers(newFinger()));
    await load(store);
    expectEqual('The earlier roster', roster, before);
  },

  'tells of a change once it can be loaded, if it has `changes$`': async (store) => {
    const finger = newFinger();
    const loaded$ = store.changes$?.pipe(
      concatMap(() => load(store)),
      filter((roster) => has(roster, finger)),
    );
    const told = loaded$ && within(CHANGES_SECONDS, '`changes$` did not tell of the saved change', () => loaded$);
    await Promise.all([told, update(store, addFingers(finger))]);
  },

  'keeps people in order, with any name': (store) => {
    const added = ['Zoë Müller', '李 😀', `O'Neil "<b>\\`, '007', 'x'.repeat(100)].map(newPerson);
    return expectKept(store, people('name'), (roster) => ({ ...roster, people: [...roster.people, ...added] }));
  },

  'keeps a new name, and forgets a person who is removed': async (store) => {
    const [gone, kept] = [{ ...newPerson('Gone'), fingers: [newFinger()] }, newPerson('Kept')];
    const { intended } = await update(store, (roster) => ({ ...roster, people: [...roster.people, gone, kept] }));
    const left = [...intended.people.slice(0, -2), { ...kept, name: 'Renamed' }];
    await expectKept(store, people('name'), (roster) => ({ ...roster, people: left }));
  },

  "keeps a person's number": (store) =>
    expectKept(
      store,
      people('number'),
      editFirst(() => ({ number: `00${newId()}` })),
    ),

  "keeps when a person's fields were changed": (store) =>
    expectKept(
      store,
      people('stamps'),
      editFirst(() => ({ stamps: { name: STAMP } })),
    ),

  "keeps a person's access rules": (store) =>
    expectKept(
      store,
      people('accessRules'),
      editFirst(() => ({ accessRules: PERSON_RULES })),
    ),

  'keeps the groups and the time zone': (store) => expectFields(store, { accessRules: SITE_RULES }),

  'keeps the revision': async (store) => expectFields(store, { revision: (await load(store)).revision + 7 }),

  'keeps the record of who and what was removed': (store) =>
    expectFields(store, {
      removed: [['a'.repeat(64), 'b'.repeat(64)], []].map((digests) => ({ id: newId(), digests })),
      removedPeople: [newId(), newId()],
    }),

  'keeps what a site of many doors needs': (store) =>
    expectFields(store, {
      id: newId(),
      doors: [{ id: 'front' }, { id: 'back', forgotten: true, stamp: 1 }],
      following: { complete: 0 },
    }),
};

/**
 * The checks that the built-in stores pass. Each calls `makeStore` once, and writes to that store, so give it a new one
 * that you can throw away. If the store cannot add people, have one person in it.
 *
 * @example
 * ```ts
 * for (const { name, run } of storeChecks(() => memoryStore())) it(name, run);
 * ```
 */
export function storeChecks(makeStore: () => RosterStore | Promise<RosterStore>): Check[] {
  return Object.entries(CHECKS).map(([name, check]) => ({
    name,
    run: async () => check(await within(SECONDS.update, '`makeStore` gave no store', async () => makeStore())),
  }));
}

function load(store: RosterStore): Promise<Roster> {
  return within(SECONDS.load, '`load` gave no roster', () => store.load());
}

/** Gives what the store was asked to save, and what it answered. As in a flow, the revision rises. */
async function update(store: RosterStore, change: Change): Promise<{ intended: Roster; given: Roster }> {
  let intended: Roster | undefined;
  const given = await within(SECONDS.update, '`update` gave no roster', () =>
    store.update((roster) => {
      const changed = change({ ...roster, revision: roster.revision + 1 });
      intended = structuredClone(changed);
      return changed;
    }),
  );
  if (!intended) throw new Error('`update` ended with no result of `change`.');
  return { intended, given };
}

async function expectKept(store: RosterStore, view: View, change: Change): Promise<void> {
  const { intended } = await update(store, change);
  expectEqual('roster', view(await load(store)), view(intended));
}

function expectFields(store: RosterStore, fields: Partial<Roster>): Promise<void> {
  const view: View = (roster) => Object.fromEntries(Object.entries(roster).filter(([key]) => key in fields));
  return expectKept(store, view, (roster) => ({ ...roster, ...fields }));
}

function people(field: keyof Member): View {
  return (roster) => ({ people: roster.people.map((person) => ({ id: person.id, [field]: person[field] })) });
}

/** Changes the first person, who is added if there is nobody. */
function editFirst(edit: (person: Member) => Partial<Member>): Change {
  const newcomer = newPerson('Ann');
  return ({ people: [first = newcomer, ...others], ...roster }) => ({
    ...roster,
    people: [{ ...first, ...edit(first) }, ...others],
  });
}

function addFingers(...added: readonly Finger[]): Change {
  return editFirst((person) => ({ fingers: [...person.fingers, ...added] }));
}

function has({ people }: Roster, { id }: Finger): boolean {
  return people.some((person) => person.fingers.some((finger) => finger.id === id));
}
