// A club over many years. Its secretary keeps a list, and knows nothing of the roster.

import { expect } from 'chai';
import { stringify } from 'csv-stringify/sync';
import { toPromise } from '../../lib/index.js';
import { checkAccess } from '../../lib/people/index.js';
import { addFinger } from '../../lib/people/roster.js';
import { Random } from '../../transports/simulator/random.js';
import { sweep } from '../support/sweep.js';
import { listRig } from './rig.js';

const [FIRST, LAST] = [
  ['Ann', 'John', 'Pia', 'Zoë', 'Cy'],
  ['Smith', 'O’Brien', 'Berg', 'Ruiz'],
];
const TITLES = {
  number: ['ID', 'Member number', 'Mitgliedsnummer'],
  name: ['Name', 'Full name'],
  until: ['Expiry', 'Paid until', 'Gültig bis'],
  active: ['Active', 'Aktiv'],
  other: ['Email', 'Locker'],
};

async function runClub(seed: number, months: number, counts: Record<string, number>) {
  const random = new Random(`club ${seed}`);
  const { send, load, store, requests } = listRig();
  const count = (what: string) => (counts[what] = (counts[what] ?? 0) + 1);
  const pick = (items) => random.pick(items);
  const shuffled = (items) =>
    items
      .map((item) => [random.integer(0, 1e6), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const anyName = () => `${pick(FIRST)} ${pick(LAST)}`;
  const dayOf = (month: number) => new Date(Date.UTC(2040, month, 15));
  const missing = pick(['suspend', 'remove']);
  /** Everyone who has ever joined. A member's finger has their number as its id. */
  const members = [];

  const EVENTS = {
    join: (month) =>
      members.push({
        number: String(100 + members.length),
        name: anyName(),
        until: month + 12,
        listed: true,
        active: true,
      }),
    renew: (month) => (pick(members).until = month + 12),
    lapse: (month) => (pick(members).until = month - 1),
    leave: () => (pick(members).listed = false),
    return: (month) => Object.assign(pick(members), { listed: true, active: true, until: month + 6 }),
    pause: () => (pick(members).active = false),
    rename: () => (pick(members).name = anyName()),
    'swap names'(_, a = pick(members), b = pick(members)) {
      [a.name, b.name] = [b.name, a.name];
    },
  };
  const listOf = () => {
    const fields = shuffled(Object.keys(TITLES));
    const cells = ({ number, name, until, active }) => ({
      number: random.chance(0.2) ? `00${number}` : number,
      name: random.chance(0.3) ? name.replace('’', "'") : name,
      until: dayOf(until).toISOString().slice(0, 10),
      active: active ? 'yes' : 'no',
      other: 'x',
    });
    const rows = shuffled(members.filter(({ listed }) => listed).map(cells)).map((row) =>
      fields.map((field) => row[field]),
    );
    return stringify([fields.map((field) => pick(TITLES[field])), ...rows], { delimiter: pick([',', ';']) });
  };
  const personOf = (roster, { number }) => roster.people.find((one) => Number(one.number) === Number(number));

  for (let month = 0; month < months; month++) {
    EVENTS.join(month);
    for (let i = random.integer(0, 3); i > 0; i--) EVENTS[pick(Object.keys(EVENTS))](month);
    const [list, before] = [listOf(), await load()];
    const importIt = () => send(list, { missing, yes: true });
    let result = await importIt().catch((error) => error);
    if (result.code) {
      count('refused');
      expect(result.message, `seed ${seed}`).to.include('Numbers seem to have moved');
      expect(await load()).to.equal(before);
      // As the refusal advises, the keeper settles the names by hand.
      for (const one of members.filter((member) => member.listed && personOf(before, member))) {
        const { id, number } = personOf(before, one);
        await toPromise(requests.rename({ personId: id, newName: `${one.name} (${number})` }));
      }
      result = await importIt();
    } else count('taken');
    if (result.toldApart) count('told apart');
    if (result.suspended ?? result.removed) count('leavers');

    const roster = await load();
    for (const member of members) {
      const where = `seed ${seed}, month ${month}, member ${member.number}`;
      const owner = roster.people.find(({ fingers }) => fingers.some(({ label }) => label === member.number));
      const person = owner ?? personOf(roster, member);
      const isAdmitted = person !== undefined && checkAccess(roster, person, 'front', dayOf(month)).granted;
      expect(isAdmitted, where).to.equal(member.listed && member.active && member.until >= month);
      if (owner) expect(Number(owner.number), where).to.equal(Number(member.number));
      if (member.listed) expect(person.name.replace(/ \(\d+\)$/, '').replace("'", '’'), where).to.equal(member.name);
    }
    expect(await importIt(), `seed ${seed}`).to.include({ added: 0, changed: 0 });
    expect(await load()).to.equal(roster);

    for (const member of members.filter((one) => personOf(roster, one)?.fingers.length === 0)) {
      const finger = {
        id: `${member.number}-${month}`,
        label: member.number,
        template: Buffer.alloc(512, `${member.number} ${month}`),
      };
      store.update((now) => addFinger(now, personOf(now, member), finger));
    }
  }
}

describe('a club that imports its list each month', () => {
  const short = { seeds: [1], months: 36 };
  const whole = { seeds: [1, 2, ...Array.from({ length: 25 }, (_, i) => 101 + i)], months: 96 };
  sweep(
    'admits just those whom it lists, each as themselves, or refuses the list whole',
    { short, whole },
    async ({ seeds, months }) => {
      const counts = {};
      for (const seed of seeds) await runClub(seed, months, counts);
      expect(counts).to.include.keys('refused', 'told apart', 'leavers');
      expect(counts['taken']).to.be.above(counts['refused']);
    },
  );
});
