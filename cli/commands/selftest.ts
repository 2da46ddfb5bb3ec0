import type { Command } from 'commander';
import { arch, release, type } from 'node:os';
import { filter, identity, tap } from 'rxjs';
import type { Transport } from '../../lib/index.js';
import { formatReport, selftest$, type Check, type Outcome, type Report } from '../../lib/selftest/index.js';
import manifest from '../../package.json' with { type: 'json' };
import { record } from '../../transports/recording/index.js';
import { bridgeOf } from '../arguments/bridge.js';
import type { CommonFlags } from '../arguments/common.js';
import { fromEnvironment } from '../arguments/environment.js';
import { routeOf } from '../arguments/route.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { outcomeOf, withSensor } from '../device/run-flow.js';
import { EXIT } from '../exit.js';
import { claimReport } from '../files/report.js';
import type { Line, TonedLine } from '../output/line.js';
import { newFinger } from '../simulation/fingers.js';

/** A line that never stops babbling must not make a report that cannot be read. */
const MAX_RECORDED_BYTES = 12 * 2 ** 20;
/** Someone who is reading the first checks may miss the prompt. */
const FINGER_MS = 30_000;
const TONES: Record<Outcome, TonedLine['tone']> = { ok: 'good', differs: 'warning', failed: 'bad', skipped: 'quiet' };

export function addSelftest(command: Command, context: Context): void {
  command
    .description('try everything on a module, and leave it as it was')
    .option('--report <file>', 'write a report with no fingerprint or secret in it', word('--report'))
    .option('--no-finger', 'ask for no finger, and write nothing to the module')
    .action((options: { report?: string; finger: boolean }) => selftest(context, options.finger, options.report));
}

async function selftest(context: Context, finger: boolean, path: string | undefined): Promise<void> {
  const { flags, output, signal } = context;
  const file = path === undefined ? undefined : await claimReport(path, signal);
  const lines: string[] = [];
  let [size, portName] = [0, ''];
  const recorded = (transport: Transport): Transport => {
    portName = transport.name;
    return record(transport, (line) => (size += line.length) <= MAX_RECORDED_BYTES && lines.push(line));
  };

  const onLeftBehind = (slot: number): void => {
    const text = `The test finger may still be in slot ${slot}. Empty it: \`r301t delete ${slot}\`.`;
    if (signal.aborted) output.aside({ text, tone: 'warning' });
  };

  const findings = await withSensor(
    context,
    (sensor, sim) =>
      outcomeOf(
        context,
        selftest$(sensor, { finger, fingerTimeout: flags().timeout ?? FINGER_MS, onLeftBehind }).pipe(
          sim ? sim.person.follow(flags().finger ?? newFinger(sim)) : identity,
          tap((event) => event.type === 'check' && output.event(event, lineOf(event))),
          filter((event) => event.type !== 'check'),
        ),
      ),
    file && recorded,
  );

  const versions = { r301t: manifest.version, node: process.versions.node, system: `${type()} ${release()} ${arch()}` };
  const recording = lines.map((line): unknown => JSON.parse(line));
  await file?.write(
    formatReport(anonymous({ ...findings, versions, transport: kindOf(flags()), recording }, portName)),
  );
  output.event({ type: 'selftest', passed: findings.passed }, ...summary(findings.checks, path));
  if (!findings.passed) output.endWith(EXIT.noMatch);
}

function lineOf({ name, outcome, detail }: Check): Line {
  return { text: `${outcome.padEnd(8)} ${name.padEnd(15)} ${detail}`, tone: TONES[outcome] };
}

function summary(checks: readonly Check[], path: string | undefined): Line[] {
  const count = (wanted: Outcome): number => checks.filter(({ outcome }) => outcome === wanted).length;
  const tally = `${count('ok')} ok, ${count('differs')} different, ${count('failed')} failed, ${count('skipped')} skipped`;
  const verdict: Line =
    count('failed') > 0
      ? { text: `The self-test failed: ${tally}.`, tone: 'bad' }
      : { text: `Everything that was tried works: ${tally}.`, tone: 'good' };
  const share = 'in an issue at the repository that you installed r301t from';
  const next =
    path === undefined
      ? `To help others, run this with --report FILE, and post that file ${share}.`
      : `Wrote ${path}. It holds no fingerprint or secret: please post it ${share}.`;
  return ['', verdict, next];
}

function kindOf(flags: CommonFlags): string {
  const route = routeOf(flags);
  if (route !== 'port') return route === 'sim' ? 'simulator' : route;
  return bridgeOf(flags.port ?? fromEnvironment('R301T_PORT', word) ?? '') ? 'tcp' : 'uart';
}

/** The name of a port, and its own errors, can hold a host, a user's name or a serial number. */
function anonymous(report: Report, portName: string): Report {
  const host = bridgeOf(portName)?.host.replaceAll('.', '\\.');
  const hidden = (detail: string): string => {
    const text = detail.replaceAll(portName, 'the port');
    return host === undefined ? text : text.replace(new RegExp(`(?<!\\w)${host}(?!\\w)`, 'gi'), 'HOST');
  };
  const checks = report.checks.map((check) => ({ ...check, detail: hidden(check.detail) }));
  const blank = (key: string, value: unknown): unknown => (key === 'message' || key === 'hint' ? 'Left out.' : value);
  return {
    ...report,
    checks,
    recording: report.recording.map((line): unknown => JSON.parse(JSON.stringify(line, blank))),
  };
}
