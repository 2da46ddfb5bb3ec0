import { VirtualTimeScheduler } from 'rxjs';
import { createSensor, enroll$, listSlots$ } from '../../lib/index.js';
import { formatReport, type Selftest } from '../../lib/selftest/index.js';
import { createSimulator, type SimulatorModel, type SimulatorOptions } from '../../transports/simulator/index.js';
import { modelWith } from '../../transports/simulator/model.js';
import { Random } from '../../transports/simulator/random.js';
import { drawOddModule } from '../plain/odd-module.js';
import { drawLibrary } from '../plain/trial.js';
import { outcomesOf, runSelftest, type Setting } from './rig.js';
import { inventedQuirks, truthOf, type Module } from './truth.js';

/** The quirks that the plain-client run leaves to the chaos run. */
const MORE_QUIRKS: { readonly [K in keyof SimulatorModel]?: readonly [SimulatorModel[K], ...SimulatorModel[K][]] } = {
  systemId: [0, 2],
  lacksSlotZero: [true],
  junkInMiss: [true],
  bareRefusals: [true],
  slotInMiss: [0xffff],
  searchNeedsScan: [true],
  debugText: ['dbg: ready\r\n'],
  strayAfterDownload: [true],
  missAfterGenImg: [true],
  searchNeedsLift: [true],
  emptySlotCode: [0x22, 0x23],
  usedSlotCode: [0x22, 0x23],
  emptyLibraryCode: [0x24],
  noEndPacket: [true],
  dataPacketPause: [5],
  slow: [true],
  whileBusy: ['queue'],
  stampsTemplates: [true],
  storeClearsBuffer: [true],
};
/** What only writes, besides the one slot, may send. */
const FORBIDDEN = ['Empty', 'SetSysPara', 'SetPwd', 'SetAdder', 'Control', 'WriteNotepad', undefined];

export interface Trial {
  readonly module: string;
  readonly faults: string[];
  /** The module's quirks that the report lacks. */
  readonly missed: string[];
  readonly ms: number;
}

/** One module that the seed decides: tested whole, cancelled, on a faulty line, and as its own twin. */
export function runTrial(seed: number, print?: (line: string) => void): Trial {
  const random = new Random(`selftest ${seed}`);
  // One in four has these quirks, in place of the plain-client run's.
  const more = seed % 4 === 0 ? Object.entries(MORE_QUIRKS).filter(() => random.chance(0.2)) : [];
  const base = {
    model: Object.fromEntries(more.map(([name, all]) => [name, random.pick<unknown>(all)])),
    capacity: random.pick([6, 6, 20, 20, 20, 300, 1100, 1700]),
  };
  const { label, model, capacity, told } =
    more.length > 0
      ? { label: '{}', ...base, model: modelWith(base.model), told: undefined }
      : drawOddModule(random, base);
  const enrolled = drawLibrary(random, capacity);
  if (model.lacksSlotZero) delete enrolled[0];
  const module: Module = { model, capacity, used: Object.keys(enrolled).map(Number) };
  const setting: Setting = { model: told, finger: random.chance(0.75) && 'owner' };
  const faults: string[] = [];

  const test = (what: string, options: SimulatorOptions, cancelAt?: number) => {
    const scheduler = new VirtualTimeScheduler();
    const sim = createSimulator({ seed, scheduler, ...options });
    const before = sim.saveFlash();
    const written = new Set<number>();
    sim.log$.subscribe((entry) => {
      if (entry.type === 'store') written.add(entry.slot);
      if (entry.type === 'command' && FORBIDDEN.includes(entry.name) && entry.opcode !== 0x1f)
        faults.push(`${what}: sent ${entry.name ?? entry.opcode}`);
    });
    const { result, error, ms } = runSelftest(sim, scheduler, { ...setting, cancelAt });
    for (const { name, outcome, detail } of result?.checks ?? []) print?.(`${what}: ${outcome} ${name}: ${detail}`);
    if (sim.saveFlash() !== before) faults.push(`${what}: the module has changed`);
    if (written.size > (setting.finger ? 1 : 0)) faults.push(`${what}: wrote slots ${[...written]}`);
    if (!result && cancelAt === undefined) faults.push(`${what}: ${error ? error.stack : 'it never ended'}`);
    return { result, ms };
  };

  const own = { model, capacity, enrolled };
  const { result, ms } = test('clean', own);
  const trial = { module: `${label} ${JSON.stringify(base.model)} used ${module.used}`, faults, missed: [], ms };
  if (!result) return trial;
  const flows = flowsThatWork(own, setting);
  faults.push(...untruths(module, result, flows, true).map((fault) => `clean: ${fault}`));
  test('cancelled', own, random.integer(0, Math.ceil(ms)));

  const like = formatReport({ ...result, versions: {}, transport: 'simulator', recording: [] });
  const twin = outcomesOf(test('twin', { like }).result ?? { checks: [] });
  for (const [name, outcome] of Object.entries(outcomesOf(result)))
    if (twin[name] !== outcome) faults.push(`twin: ${name} is ${twin[name]}, not ${outcome}`);

  const onFaultyLine = { ...own, faults: { rate: random.pick([0.02, 0.05, 0.1]) } };
  const faulty = test('faulty', onFaultyLine);
  test('faulty and cancelled', onFaultyLine, random.integer(0, Math.ceil(faulty.ms)));
  if (faulty.result) {
    const found = untruths(module, faulty.result, flows, false);
    faults.push(...found.map((fault) => `faulty: ${fault}`));
  }
  const found = { ...result.module?.quirks };
  const quirks = Object.keys({ ...base.model, ...(label.startsWith('{') && JSON.parse(label)) });
  const missed = quirks.filter((name) => !['capacity', 'lacks'].includes(name) && !(name in found));
  return { ...trial, missed: setting.finger && outcomesOf(result).enroll !== 'skipped' ? missed : [] };
}

/** Whether listing and enrolling work depends on several quirks at once, so the flows themselves are asked. */
function flowsThatWork(options: SimulatorOptions, { model }: Setting): Record<string, boolean> {
  const works = (flow$) => {
    const scheduler = new VirtualTimeScheduler();
    const sim = createSimulator({ ...options, scheduler, timing: 'instant' });
    let verdict = true;
    flow$(createSensor(sim.transport, { model }))
      .pipe(sim.person.follow('owner'))
      .subscribe({ error: ({ code }) => (verdict = code === 'library-full') });
    scheduler.flush();
    return verdict;
  };
  return { list: works(listSlots$), 'free-slot': works(enroll$) };
}

function untruths(module: Module, result: Selftest, flows: Record<string, boolean>, cleanLine: boolean): string[] {
  const truth = truthOf(module);
  const outcomes = outcomesOf(result);
  const wrong = result.checks.filter(({ name, outcome, detail }) => {
    const { broken = flows[name] === false, odd } = truth[name] ?? {};
    if (name === 'line') return cleanLine ? outcome !== 'ok' : outcome === 'ok';
    if (outcome === 'skipped' || (!cleanLine && name === 'contact' && detail.startsWith('The line'))) return false;
    if ((outcome === 'failed') !== broken) return true;
    return outcome !== 'failed' && odd !== undefined && odd !== (outcome === 'differs');
  });
  return [
    ...wrong.map(({ name, outcome, detail }) => `${name} is ${outcome}: ${detail}`),
    ...inventedQuirks(module, result.module?.quirks ?? {}).map((quirk) => `it has no ${quirk}`),
    ...(result.passed === Object.values(outcomes).includes('failed') ? ['`passed` is wrong'] : []),
  ];
}
