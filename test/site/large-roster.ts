import { setGroup, withRules } from '../../lib/people/access/edit.js';
import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { newId } from '../../lib/people/roster.js';
import { Random } from '../../transports/simulator/random.js';

const YEAR = 365 * 86_400_000;

/** What compresses worst: names of 16 random letters, and every rule of everyone set at a time of its own. */
export function largeRoster(): Roster {
  const random = new Random('large roster');
  const moment = (year: number) => Date.UTC(year, 0) + random.integer(0, YEAR / 1000) * 1000 + random.integer(0, 999);
  const date = (year: number) => new Date(moment(year)).toISOString().slice(0, 10);
  const word = () => String.fromCharCode(...Array.from({ length: 16 }, () => random.integer(97, 122)));
  const names = Array.from({ length: 100 }, word) as [string];
  const roster = names.reduce(
    (grown, name) => setGroup(grown, { name, doors: [word(), word()], hours: 'Mon-Fri 18:00-22:00' }, moment(2020)),
    emptyRoster(),
  );
  const people = Array.from({ length: 10_000 }, (_, i) => {
    const template = new Uint8Array(512).fill(1);
    template.set([i >> 8, i]);
    const person = { id: newId(), name: word(), fingers: [{ id: newId(), label: 'finger 1', template, copies: [] }] };
    const groups = [random.pick(names), random.pick(names)];
    return [{ groups }, { from: date(2020) }, { until: date(2030) }, { suspended: random.chance(0.5) }].reduce(
      (ruled, rule) => withRules(ruled, rule, moment(2020)),
      person,
    );
  });
  return { ...roster, people };
}
