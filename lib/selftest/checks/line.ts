// Whether a module answers, and how well the line carries it.

import { concatMap, filter, map, of, tap, type Observable } from 'rxjs';
import { isResult } from '../../events.js';
import { access$ } from '../../flows/diagnose.js';
import { assumeModel, module$, onError, testLine$, type LineTest } from '../../link/index.js';
import { absence, hostFindings, lineFindings, otherBaudRate, working, type Finding } from '../../settings/findings.js';
import { median, timesOf } from '../evidence.js';
import { differs, failed, inFull, works, type Probe } from '../result.js';
import { NEEDS_FINGER, type Trial } from '../trial.js';
import { UNKNOWN_CAPACITY } from './system.js';

const SLOW_MS = 1000;
/** A USB adapter adds less. More is the line's, and no part of the module's times. */
const LATENCY_MS = 40;
const MAX_DEBUG_TEXT = 200;

export const contact: Probe = (trial) =>
  testLine$(trial.turn).pipe(
    filter(isResult),
    // The search at other speeds and addresses says nothing about the module.
    tap(() => trial.transcript.exchanges.splice(0)),
    concatMap((test) => findings$(trial, test).pipe(map((findings) => ({ test, findings })))),
    map(({ test, findings }) => {
      const [first] = findings;
      if (first?.code !== 'working') return failed((trial.stopped = findings.map(inFull).join(' ')));
      trial.line = { test, counts: trial.turn.countFromNow() };
      return works([first.message, ...findings.slice(1).map(inFull)].join(' '));
    }),
  );

/** The first is `working` if the module can be used. */
function findings$({ turn, transcript }: Trial, test: LineTest): Observable<Finding[]> {
  const { found } = test;
  const { openedAt, answersAt } = found ?? {};
  const absent = [absence(test), ...hostFindings(test)];
  // A module that is locked has not yet shown whether it reports its settings.
  const isGuessed = found?.storedBaudRate === undefined && turn.model.capacity === undefined;
  if (isGuessed) assumeModel(turn, { capacity: UNKNOWN_CAPACITY });
  const dropGuess$ = module$(turn).pipe(
    tap(({ reportsParameters }) => isGuessed && reportsParameters && assumeModel(turn, { capacity: undefined })),
  );
  const moved = answersAt !== undefined && openedAt !== undefined && answersAt !== openedAt;
  return access$(turn, answersAt).pipe(
    concatMap((access) => {
      // A poor line is for the last check to judge, as long as the link keeps hold of the module.
      if (turn.capacity === 0 && access.code === 'poor-line') {
        const hasAnswered = found ?? transcript.exchanges.some(({ replies }) => replies.length > 0);
        return of(
          hasAnswered ? [{ ...access, message: 'The line is too faulty to keep in touch with the module.' }] : absent,
        );
      }
      if (access.code !== 'working' && access.code !== 'poor-line') return of([access]);
      return dropGuess$.pipe(map(() => [working(answersAt), ...(moved ? [otherBaudRate(answersAt, openedAt)] : [])]));
    }),
    onError(['unsupported'], [absent]),
  );
}

/** How many bytes of text the module prints ahead of each reply. */
function debugBytes({ transcript }: Trial): number {
  const answered = transcript.exchanges.filter(({ replies }) => replies.length === 1);
  return median(answered.map(({ noise }) => noise));
}

export const debugText: Probe = (trial) => {
  const bytes = debugBytes(trial);
  if (bytes === 0) return of(works('It sends nothing but packets.'));
  const text = '.'.repeat(Math.min(bytes, MAX_DEBUG_TEXT));
  return of(works(`It prints about ${bytes} bytes ahead of each packet, which are skipped.`, { debugText: text }));
};

export function commandTimes({ transcript, line, isLineClean }: Trial): Record<string, number> {
  const { answersAt, latency = 0 } = line?.test.found ?? {};
  return timesOf(transcript.exchanges, answersAt, latency > LATENCY_MS ? latency : 0, isLineClean);
}

export const timing: Probe = (trial) => {
  const times = commandTimes(trial);
  if (!('Img2Tz' in times)) return of(NEEDS_FINGER);
  const [[name, ms] = ['', 0]] = Object.entries(times).sort(([, a], [, b]) => b - a);
  const detail = `The slowest command is ${name}, at ${ms} ms.`;
  return of(ms > SLOW_MS ? differs(`${detail} The simulator's all take under a second.`) : works(detail));
};

/** Adds what the checks have seen to the first measurement. */
export const line: Probe = (trial) => {
  const { stopped, defeated } = trial;
  if (!trial.line) return of();
  const { test, counts } = trial.line;
  const first = test.found ?? UNMEASURED;
  const { sent, faults, isPoor } = trial.tally;
  const { noise, echoes } = counts();
  const findings = [
    ...lineFindings(
      { ...test, echoes, noise: debugBytes(trial) > 0 ? 0 : test.noise + noise },
      { ...first, sent, failed: faults },
    ),
    ...hostFindings(test).filter(({ code }) => code === 'port-shared'),
  ].map(inFull);
  if (stopped !== undefined && defeated > 0) return of(failed(`Contact was lost, so the test stopped. ${stopped}`));
  if (defeated > 0 || isPoor) return of(failed(['The line is faulty.', ...findings].join(' ')));
  return of(
    findings.length > 0 ? differs(findings.join(' ')) : works(`The line carried ${sent} commands without a fault.`),
  );
};

/** The first measurement uses ReadSysPara, which a module may ignore. */
const UNMEASURED: Required<LineTest>['found'] = {
  openedAt: undefined,
  answersAt: undefined,
  storedBaudRate: undefined,
  refusal: undefined,
  sent: 0,
  failed: 0,
  latency: 0,
};
