import { catchError, delayWhen, EMPTY, ignoreElements, finalize, merge, of, tap, timer, type Observable } from 'rxjs';
import { createSensor, enroll$, restore$, writeTemplate$, writeTemplates$ } from '../../lib/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { gapsOf } from '../plain/evidence.js';
import { sameBytes, unless } from './jobs/job.js';
import { FAILURES, type Outcome } from './judge.js';
import { Bridge } from './network.js';
import type { Mix } from './scenario.js';
import type { Stage } from './stage.js';
import { narrate } from './story.js';
import { switchable } from './wiring.js';

const NEWCOMERS = ['new 0', 'new 1', 'new 2'];
/**
 * A module is deaf for this long after its power-on byte. Where a round trip takes longer, a Store can be past recall
 * before any sign of an instant swap reaches the host. So there a swap takes as long as the quickest hands would.
 */
const DEAF_MS = 200;
const BY_HAND_MS = 2000;

/**
 * Writes to an unpaired module, which another replaces at some moment. That one powers on, and has people in the very
 * slots that were free. None of them may be lost, and a success must hold for one of the two modules.
 */
export function swapInWrite$(stage: Stage, { rate, kinds }: Mix): Observable<never> {
  const { scenario, random, scheduler, convict, tell } = stage;
  const { model, capacity, baudRate, address, password } = scenario.module;
  // Where a module cannot show what it holds, nothing can tell it from another.
  if (gapsOf(model, capacity, []).length > 0 || model.lacks?.LoadChar !== undefined || !random.chance(0.5))
    return EMPTY;

  const residents = random.pick([{}, { 5: 'ann' }, { 4: 'ann', 6: 'bob' }]);
  const others = { ...(random.chance(0.5) && residents), 0: 'cho', [random.integer(0, 3)]: 'dee' };
  const sims = [residents, others].map((enrolled) =>
    createSimulator({ ...scenario.module, enrolled, scheduler, seed: random.word(), faults: { rate, kinds } }),
  );
  const line = switchable(sims[0].connect({ baudRate }), sims[1].connect({ baudRate }));
  const { network } = scenario;
  const transport = network ? new Bridge(line.transport, network, random, scheduler) : line.transport;
  const sensor = createSensor(transport, { model: scenario.told, address, password });
  const before = sims[1].library;
  const templates = NEWCOMERS.map((name, slot) => ({ slot, data: sims[0].template(name) }));
  const backup = { parameters: { ...sims[0].settings, capacity }, templates, notepad: sims[0].notepad, unreadable: 0 };
  const [label, count, flow$] = random.pick<[string, number, Observable<{ type: string }>]>([
    ['restore', 3, restore$(sensor, { backup })],
    ['restore', 3, restore$(sensor, { backup })],
    ['write three templates', 3, writeTemplates$(sensor, { templates: templates.map(({ data }) => data) })],
    ['write a template', 1, writeTemplate$(sensor, templates[0])],
    ['enroll', 1, enroll$(sensor).pipe(sims[0].person.follow(NEWCOMERS[0]), sims[1].person.follow(NEWCOMERS[0]))],
  ]);

  let outcome: Outcome = 'right';
  const holdsAll = (sim) =>
    NEWCOMERS.slice(0, count).every((name) => [...sim.library.keys()].map(sim.whoIs).includes(name));
  const write$ = flow$.pipe(
    tap({ complete: () => convict(unless(sims.some(holdsAll), 'wrong-result', `${label} holds for neither module`)) }),
    catchError(({ code, message }) => {
      tell(`fails: ${label}: ${code}: ${message}`);
      if (!['wrong-sensor', 'slot-occupied'].includes(code)) outcome = code;
      convict(unless(outcome === 'right' || FAILURES.includes(code), 'false-refusal', `${code}: ${message}`));
      return EMPTY;
    }),
  );
  const swap$ = timer(random.integer(0, random.pick([700, 2500]) + 30 * (network?.most ?? 0)), scheduler).pipe(
    delayWhen(() => {
      if (!network || 2 * network.most < DEAF_MS) return of(0);
      tell('no module is on the line');
      line.vacate();
      return timer(BY_HAND_MS, scheduler);
    }),
    tap(() => {
      tell('another module is on the line');
      line.swap(true);
      sims[1].restart();
    }),
  );
  tell(`begins: ${label}, on a module that is going to be swapped`);
  narrate(sims[0], sensor, tell);
  return merge(write$, swap$).pipe(
    ignoreElements(),
    finalize(() => {
      const lost = [...before].find(([slot, data]) => !sameBytes(data, sims[1].library.get(slot)));
      convict(unless(!lost, 'overwritten', `${label} took slot ${lost?.[0]} of the other module`));
      stage.count('swap in a write', outcome);
      void sensor.close();
    }),
  );
}
