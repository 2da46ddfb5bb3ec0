import { expect } from 'chai';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NEVER, Subject } from 'rxjs';
import { employeeStore, openDatabase } from '../../examples/time-clock/store.js';
import { storeChecks } from '../../integrations/testing/index.js';
import { orThrow } from '../../lib/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { emptyRoster, formatRoster, memoryStore, parseRoster } from '../../lib/people/index.js';
import { failing } from './failing.js';

/** A store that works, unless one of its parts is replaced. */
function store({ keep = (roster) => roster, load = (roster) => roster, ...parts } = {}) {
  const row = { roster: emptyRoster() };
  const update = parts.update ?? ((save) => save());
  return {
    load: async () => load(row.roster),
    update: async (change) => update(() => (row.roster = keep(change(row.roster), row.roster)), change, row),
    changes$: parts.changes$,
  };
}

const eachPerson = (edit) => (roster) => ({
  ...roster,
  people: roster.people.map((one) => ({ ...one, ...edit(one) })),
});
const eachFinger = (edit) =>
  eachPerson(({ fingers }) => ({ fingers: fingers.map((one) => ({ ...one, ...edit(one) })) }));
const dropping = (fields) => ({ keep: (roster) => ({ ...roster, ...fields }) });
const droppingOfPeople = (fields) => ({ keep: eachPerson(() => fields) });
const setOnce = (field) => ({
  keep: (roster, { people }) =>
    eachPerson((one) => ({ [field]: people.find(({ id }) => id === one.id)?.[field] ?? one[field] }))(roster),
});
const upsert = (now, before = []) => [...new Map([...before, ...now].map((one) => [one.id, one])).values()];

/** The start of a check's name, and a store that fails that check and no other. */
const BROKEN = [
  ['loads a roster', 'makes up an id', () => ({ load: (r) => (r.revision ? r : { ...r, id: String(Math.random()) }) })],
  [
    'keeps fingers',
    'cuts long templates',
    () => ({ keep: eachFinger((f) => ({ template: f.template.slice(0, 1024) })) }),
  ],
  [
    'keeps a change to a finger',
    'never deletes a finger',
    () => ({
      keep: (roster, { people }) =>
        eachPerson((one) => ({ fingers: upsert(one.fingers, people.find(({ id }) => id === one.id)?.fingers) }))(
          roster,
        ),
    }),
  ],
  [
    'keeps each finger',
    "puts the second person's fingers under the first",
    () => ({
      keep: (roster) => {
        const [first, second] = roster.people;
        if (!first?.fingers.length) return roster;
        const moved = { [first.id]: [...first.fingers, ...second.fingers], [second.id]: [] };
        return eachPerson(({ id, fingers }) => ({ fingers: moved[id] ?? fingers }))(roster);
      },
    }),
  ],
  ['gives the saved', 'answers with the old roster', () => ({ update: (save, _, row) => [row.roster, save()][0] })],
  [
    'loses no change',
    'has no transaction',
    () => ({ update: async (_, change, row) => (row.roster = change(await row.roster)) }),
  ],
  [
    'saves nothing',
    'swallows the error',
    () => ({ update: (save, _, row) => (async () => save())().catch(() => row.roster) }),
  ],
  [
    'saves nothing',
    'hides the error in its own',
    () => ({ update: (save) => (async () => save())().catch(() => Promise.reject(new Error('Rolled back.'))) }),
  ],
  ['never changes', 'reuses its object', () => ({ keep: (roster, before) => Object.assign(before, roster) })],
  [
    'keeps people',
    'keeps only Latin-1',
    () => ({ keep: eachPerson((p) => ({ name: p.name.replace(/[^ -ÿ]/g, '?') })) }),
  ],
  [
    'keeps a new name',
    'never deletes a person',
    () => ({ keep: (r, { people }) => ({ ...r, people: r.people.length < people.length ? people : r.people }) }),
  ],
  ["keeps a person's number", 'drops numbers', () => droppingOfPeople({ number: undefined })],
  ['keeps when', 'drops stamps', () => droppingOfPeople({ stamps: undefined })],
  ["keeps a person's access", "drops a person's rules", () => droppingOfPeople({ accessRules: undefined })],
  ["keeps a person's number", 'never clears a number', () => setOnce('number')],
  ["keeps a person's access", "never updates a person's rules", () => setOnce('accessRules')],
  ['keeps the groups', 'drops groups', () => dropping({ accessRules: undefined })],
  ['keeps the revision', 'drops the revision', () => dropping({ revision: 0 })],
  ['keeps the record', 'drops removed fingers', () => dropping({ removed: [] })],
  ['keeps the record', 'drops removed people', () => dropping({ removedPeople: undefined })],
  ['keeps what a site', "forgets that it is a follower's", () => dropping({ following: undefined })],
  ['tells of a change', 'never tells @sweep', () => ({ changes$: NEVER })],
  [
    'tells of a change',
    'tells too soon @sweep',
    (changes$ = new Subject()) => ({ changes$, update: (save) => (changes$.next(0), save()) }),
  ],
];

describe('storeChecks', () => {
  let folder;
  let count = 0;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'r301t-stores-'))));
  after(() => rmSync(folder, { recursive: true, force: true }));

  for (const [name, makeStore] of Object.entries({
    memoryStore: () => memoryStore(),
    fileStore: () => fileStore(join(folder, `${count++}.json`), { create: true }),
    'fileStore, read back with no cache': (path = join(folder, `${count++}.json`)) => ({
      ...fileStore(path, { create: true }),
      load: () => fileStore(path, { create: true }).load(),
    }),
    "a store in the file's format": async () => store({ keep: (roster) => orThrow(parseRoster(formatRoster(roster))) }),
  }))
    it(`pass for ${name}`, async () => expect(await failing(storeChecks(makeStore))).to.deep.equal({}));

  it("pass for the time clock's store, but for the parts of a roster that it leaves to its application", async () => {
    const checks = storeChecks(() => {
      const database = openDatabase(join(folder, `${count++}.db`));
      database.exec("INSERT INTO employees (name) VALUES ('Ann'), ('Bob')");
      return employeeStore(database);
    });
    const others = checks.slice(checks.findIndex(({ name }) => name.startsWith('keeps people')));
    expect(await failing(checks)).to.have.all.keys(others.map(({ name }) => name));
  });

  for (const [check, fault, parts] of BROKEN)
    it(`fail in "${check}…" alone for a store that ${fault}`, async () => {
      const failed = Object.keys(await failing(storeChecks(() => store(parts()))));
      expect(failed.map((name) => name.slice(0, check.length))).to.deep.equal([check]);
    });

  it('each have a store that fails them', () => {
    const untried = storeChecks(store).filter(({ name }) => !BROKEN.some(([check]) => name.startsWith(check)));
    expect(untried).to.deep.equal([]);
  });

  it('name a method that returns the wrong thing', async () => {
    const plain = await failing(storeChecks(() => ({ ...store(), load: emptyRoster })));
    expect(Object.values(plain)[0]).to.equal('`load` must return a promise or an observable.');
    const silent = await failing(storeChecks(() => store({ update: (save) => void save() })));
    expect(Object.values(silent)[0]).to.equal('`update` gave no roster.');
  });

  it('name the field that is wrong', async () => {
    const failed = await failing(storeChecks(() => store({ keep: eachFinger(() => ({ copies: [] })) })));
    expect(Object.values(failed)[0]).to.match(
      /^roster\.people\.0\.fingers\.0\.copies\.0 should be "\w{64}", but is missing\.$/,
    );
  });
});
