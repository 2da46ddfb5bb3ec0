import { parseArgs } from 'node:util';
import type { FaultKind } from '../../transports/simulator/index.js';
import { loadBundle, loadCampaign } from './build.js';
import { MUTANTS } from './mutants.js';
import { harms, passes, percent, shareRight, summary } from './report.js';
import { EVERYDAY, type Mix } from './scenario.js';
import { whole } from './whole.js';

const SHOWN = 3;
const LAST_LINES = 40;

const { values } = parseArgs({
  options: {
    flows: { type: 'string' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
    mutants: { type: 'boolean' },
    strays: { type: 'boolean' },
    record: { type: 'boolean' },
    network: { type: 'boolean' },
    rate: { type: 'string' },
    kinds: { type: 'string' },
    busy: { type: 'string' },
    odd: { type: 'string' },
    'no-outages': { type: 'boolean' },
  },
});
const mix: Mix = {
  rate: Number(values.rate ?? EVERYDAY.rate),
  kinds: (values.kinds?.split(',') as FaultKind[]) ?? EVERYDAY.kinds,
  odd: Number(values.odd ?? EVERYDAY.odd),
  outages: !values['no-outages'],
  network: values.network,
  whileBusy: values.busy as Mix['whileBusy'],
};
const seed = whole(values.seed);
const flows = whole(values.flows ?? (values.mutants || values.strays || values.record ? '10000' : '100000'));

const task = values.replay !== undefined ? replay : values.mutants ? mutants : values.strays ? strays : campaign;
process.exitCode = (await (values.record ? recordings() : task())) ? 0 : 1;

async function campaign(): Promise<boolean> {
  const { runCampaign, runEpisode } = await loadCampaign();
  const tally = runCampaign(flows, seed, mix);
  for (const [i, { seed, violation }] of tally.violations.entries()) {
    console.log(`Seed ${seed}: ${violation.join(': ')}`);
    if (i >= SHOWN) continue;
    const story: string[] = [];
    runEpisode(seed, mix, (line) => story.push(line));
    console.log(`${story.slice(-LAST_LINES).join('\n')}\nReplay it: npm run chaos -- --replay ${seed}${flags(mix)}\n`);
  }
  for (const { seed, flow, outcome } of tally.failures) console.log(`Seed ${seed}: no result: ${flow} ${outcome}`);
  console.log(`${summary(tally)}\n${passes(tally) ? 'pass' : 'FAIL'}`);
  return passes(tally);
}

async function recordings(): Promise<boolean> {
  const { runRecorded } = await loadBundle<typeof import('./recorded.js')>('test/chaos/recorded.ts');
  const { problems, episodes, needStandIns, ...tally } = runRecorded(flows, seed, mix);
  console.log([...problems, `${tally.flows} flows in ${episodes} recordings.`].join('\n'));
  console.log(`${needStandIns} replay only with stand-ins for the host's own templates.`);
  console.log(problems.length === 0 ? 'pass' : `FAIL: ${problems.length} hold a secret, or replay to other results`);
  return problems.length === 0;
}

async function replay(): Promise<boolean> {
  const { violation } = (await loadCampaign()).runEpisode(whole(values.replay), mix, console.log);
  console.log(violation?.join(': ') ?? 'Nothing wrong.');
  return !violation;
}

async function mutants(): Promise<boolean> {
  console.log('| SDK | Flows | Right | Wrong | Harm |\n| - | - | - | - | - |');
  let sound = true;
  for (const [name, patches] of Object.entries({ unchanged: [], ...MUTANTS })) {
    const tally = (await loadCampaign(patches)).runCampaign(flows, seed, mix);
    console.log(row(name, tally));
    sound &&= patches.length === 0 ? passes(tally) : tally.violations.length > 0;
  }
  console.log(sound ? 'pass' : 'FAIL: the unchanged SDK must pass, and each mutant must be caught');
  return sound;
}

/** A measurement with no target: the protocol cannot always tell a stray OK from the real one. */
async function strays(): Promise<boolean> {
  const { runCampaign } = await loadCampaign();
  const mixes: Record<string, FaultKind[]> = {
    stray: ['stray'],
    'stray, lost': ['stray', 'lost'],
    'stray, all others': ['stray', ...EVERYDAY.kinds],
  };
  console.log('| Faults; a busy module | Flows | Right | Wrong | Harm |\n| - | - | - | - | - |');
  for (const [name, kinds] of Object.entries(mixes)) {
    for (const whileBusy of ['drop', 'queue'] as const) {
      console.log(
        row(`${name}; ${whileBusy}s`, runCampaign(flows, seed, { ...mix, kinds, whileBusy, outages: false })),
      );
    }
  }
  return true;
}

function row(name: string, tally: Parameters<typeof passes>[0]): string {
  return `| ${[name, tally.flows, percent(shareRight(tally)), tally.violations.length, harms(tally)].join(' | ')} |`;
}

function flags({ rate, kinds, outages, whileBusy, odd, network }: Mix): string {
  return [
    network ? ' --network' : '',
    rate === EVERYDAY.rate ? '' : ` --rate ${rate}`,
    kinds === EVERYDAY.kinds ? '' : ` --kinds ${kinds}`,
    whileBusy ? ` --busy ${whileBusy}` : '',
    odd === EVERYDAY.odd ? '' : ` --odd ${odd}`,
    outages ? '' : ' --no-outages',
  ].join('');
}
