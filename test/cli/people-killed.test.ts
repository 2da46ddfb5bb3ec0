import { expect } from 'chai';
import { readFileSync, watch, writeFileSync } from 'node:fs';
import { identifyPerson$, memoryStore, parseRoster, syncPeople$ } from '../../lib/people/index.js';
import { accepted } from '../formats/samples.js';
import { randomOf } from '../fuzz/mutate.js';
import { FIXTURE, namesIn } from '../people/file-rig.js';
import { rig } from '../support/rig.js';
import { useCli } from './cli.js';

const KILLS = Number(process.env.R301T_KILLS ?? 4);
/** A save changes its folder about this often, from taking the lock to giving it up. */
const SAVE_EVENTS = 8;
const OWNERS = { ann: 'Ann', 'ann-2': 'Ann', zoe: 'Zoë Müller', dan: 'Dan' };
const BEFORE = ['Ann', 'Zoë Müller'];
const JOBS = [
  { line: 'enroll --name Dan', after: [...BEFORE, 'Dan'] },
  { line: 'people remove Ann', after: ['Zoë Müller'] },
];

describe('the command line, killed around a save', () => {
  const cli = useCli();

  for (let seed = 0; seed < KILLS; seed++) {
    const { line, after } = JOBS[seed % JOBS.length];
    it(`leaves each person enrolled or not recognised: ${line}, seed ${seed}`, async () => {
      const random = randomOf(`kill ${seed}`);
      writeFileSync(cli.path('people.json'), FIXTURE);
      const { sim, port } = await cli.module({ enrolled: ['ann', 'ann-2', 'zoe'] });
      const running = cli.start(`${line} --json --people people.json ${port}`);
      running.events$.pipe(sim.person.follow('dan')).subscribe();

      // Two in three die at a step of the save, and the rest a little later, while the module is being changed.
      let steps = random(SAVE_EVENTS);
      const delay = random(3) === 0 ? random(30) : 0;
      const kill = () => running.child.kill('SIGKILL');
      const watcher = watch(cli.path(), () => steps-- === 0 && (delay ? setTimeout(kill, delay) : kill()));
      const { status } = await running.done.finally(() => watcher.close());
      expect(status).to.be.oneOf([null, 0]);

      const roster = accepted(parseRoster(readFileSync(cli.path('people.json'))));
      expect(namesIn(roster)).to.be.deep.oneOf(status === 0 ? [after] : [BEFORE, after]);
      const { sensor, result, by, sim: module } = rig({ enrolled: undefined, flash: sim.saveFlash() });
      const store = memoryStore(roster);
      const whoIs = (finger: string) => result(identifyPerson$(sensor, store).pipe(by(finger))).person?.name;
      const fingers = Object.keys(OWNERS);
      const due = Object.values(OWNERS).map((name) => (namesIn(roster).includes(name) ? name : undefined));
      fingers.forEach((finger, i) => expect(whoIs(finger)).to.be.oneOf([due[i], undefined]));
      result(syncPeople$(sensor, store));
      expect(fingers.map(whoIs)).to.eql(due);
      result(syncPeople$(sensor, store, { prune: true }));
      expect(module.library.size).to.equal(due.filter(Boolean).length);
    });
  }
});
