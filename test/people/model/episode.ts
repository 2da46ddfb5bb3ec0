import { merge, noop, of, retry, Subscription, takeUntil, tap, throwError, timer } from 'rxjs';
import { deleteSlots$, SensorError, writeTemplates$ } from '../../../lib/index.js';
import * as people from '../../../lib/people/index.js';
import { Random } from '../../../transports/simulator/random.js';
import { EVERYDAY } from '../../chaos/scenario.js';
import { adding, Ledger, renaming, type Harm, type Intent } from './ledger.js';
import { CAPACITY, createSite } from './site.js';

const FINGERS = ['f0', 'f1', 'f2', 'f3', 'f4', 'f5', 'f6'] as const;
const NAMES = ['Ann', 'Bob', 'Cho', 'Dee', 'Eli'] as const;
const PATIENCE_MS = 300_000;

const giveUp = () => {
  throw new SensorError('callback-timeout', 'The store gave no answer.');
};

export interface Plan {
  readonly operations: number;
  /** The last operation is this one, and the host dies at this step of it. */
  readonly last?: { readonly operation: string; readonly killAt: number };
  readonly tell?: (line: string) => void;
}

/** Runs random operations under a live watcher, and then audits both modules. It stops at the first harm. */
export function runEpisode(seed: number, { operations, last, tell = noop }: Plan) {
  const random = new Random(`people ${seed}`);
  const kind = random.pick(['plain', 'plain', 'stamps', 'pads', 'updates'] as const);
  const site = createSite(random, kind);
  const { scheduler, sims } = site;
  const counts: Record<string, number> = {};
  let violation: [Harm, string] | undefined;
  const say = (line: string) => tell(`${Math.round(scheduler.now())} ${line}`);
  const count = (what: string) => (say(what), (counts[what] = (counts[what] ?? 0) + 1));
  const convict = (harm: Harm, detail: string) => (say(`HARM ${detail}`), (violation ??= [harm, detail]));
  const ledger = new Ledger(convict);
  people.roster$(site.store).subscribe((roster) => ledger.saved(roster));

  let captured = '';
  for (const [i, sim] of sims.entries()) {
    sim.log$.subscribe((entry) => {
      if (entry.type === 'capture' && sim === site.live()) captured = entry.finger;
      if (entry.type === 'fault') count('line fault');
      // Only a template that has drifted is ever written over, and then by its own original.
      if (entry.type === 'store' && entry.replaced?.finger && entry.replaced.finger !== entry.finger)
        convict('lost', `${entry.finger} overwrote ${entry.replaced.finger} in slot ${entry.slot}`);
      if (tell !== noop) say(`  module ${i} ${JSON.stringify({ ...entry, at: undefined, parameters: undefined })}`);
    });
  }
  site.trouble.onStall = () => void count('store stalls');
  const setFaults = (rate: number) => {
    for (const sim of sims) sim.faults.random({ rate, kinds: EVERYDAY.kinds });
    site.trouble.share = rate / 2;
  };
  const press = (finger: string) => sims.forEach(({ person }) => person.press(finger));
  const lift = () => sims.forEach(({ person }) => person.lift());
  const advance = (ms: number) => {
    scheduler.maxFrames = scheduler.frame + ms;
    scheduler.schedule(noop, ms);
    scheduler.flush();
  };

  let host: ReturnType<typeof site.startHost>;
  let flows = new Subscription();
  let verdict;
  /** Whether a template was replaced behind this connection's back, which only reading every slot can show. */
  let blind = false;
  /** Rises whenever the modules or the roster change in a way that a running flow did not ask for. */
  let upsets = 0;
  const isDead = () => host.life.stepsLeft < 0;
  const judge = (event) => {
    if (event.type !== 'matched' && event.type !== 'no-match') return;
    count((verdict = event).type);
    if (event.type === 'matched') ledger.matched(captured, event.person.name);
  };
  const boot = () => {
    if (host) host.life.stepsLeft = -1;
    flows.unsubscribe();
    void host?.sensor.close();
    // A program takes a while to start, and by then the module has said all that it had to.
    advance(500);
    [host, flows, blind] = [site.startHost(), new Subscription(), false];
    const { life, sensor, store } = host;
    const error = (error) => life.stepsLeft >= 0 && convict('error', `the watcher ended: ${error}`);
    // A watcher fails on a port that has never worked, as the manual says, and a program then starts it again.
    let hasWorked = false;
    flows.add(sensor.state$.subscribe((state) => (hasWorked ||= state === 'ready')));
    const delay = (failure) => (!hasWorked && failure.code === 'no-response' ? of(0) : throwError(() => failure));
    flows.add(
      people
        .watchPeople$(sensor, store)
        .pipe(retry({ count: 1, delay }))
        .subscribe({ next: judge, error }),
    );
  };

  /** Starts a flow. If it ends well, the change that it stands for must have been saved. */
  const start = (flow$, intent?: Intent) => {
    const run = { ended: false, result: undefined as never };
    const events = [];
    if (intent) ledger.intents.add(intent);
    const subscription = flow$.subscribe({
      next: (event) => events.push(event),
      error: (error) => {
        run.ended = true;
        if (!(error instanceof SensorError)) convict('error', error.stack);
        if (!isDead()) count(`failed: ${error.code}`);
        say(error.message);
      },
      complete: () => {
        Object.assign(run, { ended: true, result: events.at(-1) });
        if (run.result) count(events.at(-1).type);
        if (intent && !ledger.claim(intent)) convict('lost', `${JSON.stringify(run.result)} was not saved`);
      },
    });
    flows.add(subscription);
    return run;
  };
  const waitFor = (isOver: () => unknown, limit: number) => {
    for (let waited = 0; waited < limit && !isOver() && !isDead(); waited += 50) advance(50);
  };
  const finish = (flow$, intent?: Intent) => {
    const run = start(flow$, intent);
    waitFor(() => run.ended, PATIENCE_MS);
    if (!run.ended && !isDead()) convict('error', 'a flow does not end');
    return run.result as people.Synced | undefined;
  };
  const by = (finger: string) =>
    tap({
      next: ({ type }) => (type === 'place-finger' ? press(finger) : type === 'lift-finger' && lift()),
      finalize: lift,
    });
  const knock = (finger: string) => {
    verdict = undefined;
    press(finger);
    waitFor(() => verdict, 4000);
    lift();
    advance(200);
    return verdict;
  };

  const anySlot = () => random.integer(0, CAPACITY - 1);
  const held = (sim = site.live()) => [...sim.library.keys()].map((slot) => sim.whoIs(slot));
  const mayAdd = (finger?: string) => !(blind && ledger.names[finger]);
  // The larger templates of the module that pads would not fit the other one.
  const isPadding = () => kind === 'pads' && site.live() === sims[1];
  const swap = () => (count('swap'), upsets++, site.swap());
  const edit = (store, run, newName?: string) => {
    const name = random.pick(NAMES);
    if (name === newName) return;
    say(`${name} becomes ${newName ?? 'nobody'}`);
    const flow$ = newName ? people.renamePerson$(store, { name, newName }) : people.removePerson$(store, { name });
    // These flows have no sensor, so their limit is in real time.
    run(flow$.pipe(takeUntil(timer(50_000, scheduler).pipe(tap(giveUp)))), renaming(name, newName));
  };
  const somehow = (flow) =>
    random.chance(0.2) ? (count('inside exclusive'), host.sensor.exclusive(flow)) : flow(host.sensor);
  const sync = (options: people.SyncOptions) => {
    const before = upsets;
    const synced = finish(somehow((sensor) => people.syncPeople$(sensor, host.store, options)));
    if (!synced || upsets !== before) return synced;
    if (options.prune || options.reread) blind = false;
    const absent = Object.keys(ledger.names).filter((finger) => !held().includes(finger));
    if (!blind && absent.length > (synced.leftOut?.length ?? 0)) convict('lost', `a sync left out ${absent}`);
    return synced;
  };

  const OPERATIONS: Record<string, () => unknown> = {
    press: () => knock(random.pick(FINGERS)),
    identify: () =>
      finish(
        somehow((sensor) => people.identifyPerson$(sensor, host.store)).pipe(by(random.pick(FINGERS)), tap(judge)),
      ),
    enroll: () => {
      const [finger, name] = [random.pick(FINGERS), random.pick(NAMES)];
      if (isPadding() || !mayAdd(finger)) return knock(finger);
      say(`${finger} for ${name}`);
      finish(
        somehow((sensor) => people.enrollPerson$(sensor, host.store, { name })).pipe(by(finger)),
        adding([finger], name),
      );
    },
    adopt: () => {
      const [slot, name] = [anySlot(), random.pick(NAMES)];
      const fingers = sims.flatMap((sim) => sim.whoIs(slot) ?? []);
      if (isPadding() || !fingers.every(mayAdd)) return knock(random.pick(FINGERS));
      say(`slot ${slot} for ${name}`);
      finish(
        somehow((sensor) => people.adoptSlot$(sensor, host.store, { slot, name })),
        adding(fingers, name),
      );
    },
    remove: () => edit(host.store, finish),
    rename: () => edit(host.store, finish, random.pick(NAMES)),
    sync: () => sync({ prune: random.chance(0.3), reread: random.chance(0.2), trustCount: random.chance(0.5) }),
    'two syncs': () => {
      const [before, upsetsBefore] = [held(), upsets];
      const sync$ = (sensor) => people.syncPeople$(sensor, host.store);
      finish(merge(sync$(host.sensor), host.sensor.exclusive(sync$)));
      const copies = (fingers, finger) => fingers.filter((other) => other === finger).length;
      const twice = held().find((finger) => !before.includes(finger) && copies(held(), finger) > 1);
      if (twice && upsets === upsetsBefore) convict('wrong-module', `${twice} was written twice`);
    },
    'change modules': swap,
    'plain delete': () => finish(deleteSlots$(host.sensor, { slots: [anySlot()] })),
    'plain copy': () => {
      const template = sims[0].library.get(anySlot()) ?? sims[0].template(random.pick(FINGERS));
      finish(writeTemplates$(host.sensor, { templates: [template] }));
    },
    'other program': () => {
      const sim = random.pick([site.live(), site.spare()]);
      const [slot, finger] = [anySlot(), random.pick(FINGERS)];
      // There is one line, so it cannot get between the commands of a turn, such as the renewal after a verdict.
      const write = () => {
        blind ||= sim === site.live();
        sim.enroll(slot, finger);
        return [];
      };
      finish(host.sensor.exclusive(write));
    },
  };
  const weighted = [...Object.keys(OPERATIONS), 'press', 'press', 'enroll', 'sync'] as [string, ...string[]];

  const operate = (operation: string, killAt: number) => {
    count(operation);
    counts.operations = (counts.operations ?? 0) + 1;
    host.life.stepsLeft = killAt;
    const meanwhile = new Subscription();
    const sometime = (action) => meanwhile.add(scheduler.schedule(action, random.between(0, random.pick([900, 3000]))));
    const adds = operation === 'enroll' || operation === 'adopt';
    if (random.chance(0.15) && !(adds && kind === 'pads')) sometime(() => (count('swap in mid-flow'), swap()));
    if (random.chance(0.1)) sometime(() => edit(site.store, start, random.pick([undefined, ...NAMES])));
    OPERATIONS[operation]();
    meanwhile.unsubscribe();
    ledger.intents.clear();
    const killed = isDead();
    if (killed) {
      count('kill');
      boot();
    }
    host.life.stepsLeft = Infinity;
    return killed;
  };
  const audit = () => {
    advance(45_000);
    const synced = sync({ prune: true });
    const [has, wanted] = [String(held().sort()), String(Object.keys(ledger.names).sort())];
    if (!synced || has !== wanted) convict('wrong-module', `it holds ${has}, and the roster ${wanted}`);
    const again = sync({ reread: true });
    if (again?.written !== 0 || again.unknown.length > 0) convict('wrong-module', `then ${JSON.stringify(again)}`);
    for (const finger of Object.keys(ledger.names))
      if (knock(finger)?.type !== 'matched') convict('lost', `${finger} is not recognised`);
  };

  say(`the modules: ${kind}`);
  boot();
  setFaults(random.pick([0, 0.003, 0.02]));
  for (let i = 0; i < operations && !violation; i++)
    operate(random.pick(weighted), random.chance(0.12) ? random.integer(0, random.pick([10, 90])) : Infinity);
  const state = () => JSON.stringify([ledger.names, sims.map(held)]);
  const before = state();
  const killed = last && !violation && operate(last.operation, last.killAt);
  const changed = state() !== before;
  setFaults(0);
  for (let i = 0; i < sims.length && !violation; i++) {
    audit();
    swap();
  }
  return { counts, violation, killed, changed };
}
