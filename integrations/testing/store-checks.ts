import { concatMap, filter, type ObservableInput } from 'rxjs';
import { SensorError } from '../../lib/index.js';
import type { Finger, Member, Roster, RosterStore } from '../../lib/people/index.js';
import { call$, expectEqual, failureOf, within, type Check } from './check.js';
import { newFinger, newId, newPerson, PERSON_RULES, SITE_RULES, STAMP } from './samples.js';

/** The time that the flows give a store. */
const SECONDS = { load: 10, update: 20 };
const CHANGES_SECONDS = 5;
const WRITERS = 10;

type Change = (roster: Roster) => Roster;
/** The part of a roster that one check looks at. */
type View = (roster: Roster) => object;

const fingers: View = ({ people }) => ({
  people: people.map((person) => ({
    id: person.id,
    fingers: person.fingers.map(({ id, label, template, copies }) => ({ id, label, template, copies })),
  })),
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

  'keeps each finger with its own person': async (store) => {
    await expectKept(store, fingers, addFingers(newFinger()));
    const finger = newFinger();
    await expectKept(
      store,
      fingers,
      editPerson(1, (person) => ({ fingers: [...person.fingers, finger] })),
    );
  },

  'keeps a change to a finger, and forgets one that is removed': async (store) => {
    const [gone, kept] = [newFinger(), newFinger()];
    await update(store, addFingers(gone, kept));
    const changed = { ...kept, copies: [...kept.copies, 'c'.repeat(64)] };
    const others = (all: readonly Finger[]): Finger[] => all.filter(({ id }) => id !== gone.id && id !== kept.id);
    await expectKept(
      store,
      fingers,
      editPerson(0, (person) => ({ fingers: [...others(person.fingers), changed] })),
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
    const error = await failureOf(
      'An update whose `change` throws',
      rosterFrom('update', () => store.update(refuse)),
    );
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
    const told = loaded$ && within(CHANGES_SECONDS, '`changes$` did not tell of the saved change', loaded$);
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

  // A number that was taken away is empty.
  "keeps a person's number": (store) => expectOfPerson(store, 'number', [`00${newId()}`, newId(), '']),

  "keeps when a person's fields were changed": (store) =>
    expectOfPerson(store, 'stamps', [{ name: STAMP }, { name: STAMP + 1 }]),

  "keeps a person's access rules": (store) =>
    expectOfPerson(store, 'accessRules', [
      PERSON_RULES,
      { ...PERSON_RULES, groups: [], until: null, suspended: false },
      PERSON_RULES,
    ]),

  'keeps the groups and the time zone': (store) =>
    expectFields(
      store,
      { accessRules: SITE_RULES },
      { accessRules: { ...SITE_RULES, timeZone: 'Asia/Tokyo', groups: [] } },
    ),

  'keeps the revision': async (store) => expectFields(store, { revision: (await load(store)).revision + 7 }),

  'keeps the record of who and what was removed': (store) => {
    const removed = [['a'.repeat(64), 'b'.repeat(64)], []].map((digests) => ({ id: newId(), digests }));
    const removedPeople = [newId(), newId()];
    const first = { removed: removed.slice(0, 1), removedPeople: removedPeople.slice(0, 1) };
    return expectFields(store, first, { removed, removedPeople });
  },

  'keeps what a site of many doors needs': (store) =>
    expectFields(
      store,
      { id: newId(), doors: [{ id: 'front' }, { id: 'back' }], following: { complete: 0 } },
      { doors: [{ id: 'front' }, { id: 'back', forgotten: true, stamp: 1 }], following: undefined },
    ),
};

/**
 * The checks that the built-in stores pass. Each calls `makeStore` once, and writes to that store, so give it a new one
 * that you can throw away. If the store cannot add people, have two people in it.
 *
 * @example
 * ```ts
 * for (const { name, run } of storeChecks(() => memoryStore())) it(name, run);
 * ```
 */
export function storeChecks(makeStore: () => RosterStore | Promise<RosterStore>): Check[] {
  return Object.entries(CHECKS).map(([name, check]) => ({
    name,
    run: async () => check(await within(SECONDS.update, '`makeStore` gave no store', Promise.resolve(makeStore()))),
  }));
}

function rosterFrom(name: keyof typeof SECONDS, method: () => ObservableInput<Roster>): Promise<Roster> {
  const roster$ = call$(name, method).pipe(filter((roster) => 'people' in Object(roster)));
  return within(SECONDS[name], `\`${name}\` gave no roster`, roster$);
}

function load(store: RosterStore): Promise<Roster> {
  return rosterFrom('load', () => store.load());
}

/** Gives what the store was asked to save, and what it answered. As in a flow, the revision rises. */
async function update(store: RosterStore, change: Change): Promise<{ intended: Roster; given: Roster }> {
  let intended: Roster | undefined;
  const given = await rosterFrom('update', () =>
    store.update((roster) => {
      const changed = change({ ...roster, revision: roster.revision + 1 });
      intended = structuredClone(changed);
      return changed;
    }),
  );
  if (!intended) throw new Error('`update` did not call `change`.');
  return { intended, given };
}

async function expectKept(store: RosterStore, view: View, change: Change): Promise<void> {
  const { intended } = await update(store, change);
  expectEqual('roster', view(await load(store)), view(intended));
}

/** Saves each set of values in turn. */
async function expectFields(store: RosterStore, ...versions: readonly Partial<Roster>[]): Promise<void> {
  for (const fields of versions) {
    const view: View = (roster) => Object.fromEntries(Object.entries(roster).filter(([key]) => key in fields));
    await expectKept(store, view, (roster) => ({ ...roster, ...fields }));
  }
}

/** Gives a person's field each value in turn. The person before them must not get it too. */
async function expectOfPerson<K extends keyof Member>(
  store: RosterStore,
  field: K,
  values: readonly Member[K][],
): Promise<void> {
  for (const value of values)
    await expectKept(
      store,
      people(field),
      editPerson(1, () => ({ [field]: value })),
    );
}

/** A field that is empty or null is the same as one that is missing. */
function people(field: keyof Member): View {
  return (roster) => ({
    people: roster.people.map((person) => ({ id: person.id, [field]: person[field] || undefined })),
  });
}

/** Changes the first or the second person. They are added if the roster lacks them. */
function editPerson(index: 0 | 1, edit: (person: Member) => Partial<Member>): Change {
  const newcomers = ['Ann', 'Bob'].map((name) => newPerson(`${name} ${newId()}`));
  return (roster) => {
    const everyone = [...roster.people, ...newcomers.slice(roster.people.length)];
    return { ...roster, people: everyone.map((person, i) => (i === index ? { ...person, ...edit(person) } : person)) };
  };
}

function addFingers(...added: readonly Finger[]): Change {
  return editPerson(0, (person) => ({ fingers: [...person.fingers, ...added] }));
}

function has({ people }: Roster, { id }: Finger): boolean {
  return people.some((person) => person.fingers.some((finger) => finger.id === id));
}
