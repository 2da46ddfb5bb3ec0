import type { Command } from 'commander';
import { EMPTY, filter, lastValueFrom, map, merge, takeUntil, tap, type Observable } from 'rxjs';
import {
  watchIdentify$,
  type DetailedPress,
  type Sensor,
  type SensorState,
  type SlotRange,
  type Verdict,
} from '../../lib/index.js';
import { watchPeople$, type RosterStore } from '../../lib/people/index.js';
import { withRange } from '../arguments/range.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { optionalPeople } from '../files/people.js';
import { interruption$ } from '../interruption.js';
import { timed, type TonedLine } from '../output/line.js';
import { promptFor } from '../output/prompts.js';
import { verdictLine } from '../output/verdict.js';
import { visitors$ } from '../simulation/visitors.js';

interface StateChange {
  readonly type: 'state';
  readonly state: Exclude<SensorState, 'idle' | 'closed'>;
}

const STATES: Record<StateChange['state'], TonedLine> = {
  connecting: { text: 'Connecting…', tone: 'quiet' },
  ready: { text: 'Watching for fingers. Ctrl-C stops.', tone: 'strong' },
  reconnecting: { text: 'The connection was lost. Reconnecting…', tone: 'bad' },
};

export function addWatch(program: Command, context: Context): void {
  const { flags, output, signal } = context;
  withRange(program.command('watch'))
    .description('identify every finger, until Ctrl-C')
    .option('--detailed', 'also report poor presses, and with --json the time of each capture')
    .action(async ({ detailed, ...range }: SlotRange & { detailed?: true }) => {
      const store = await optionalPeople(flags());
      await withSensor(context, async (sensor, sim) => {
        const people$ = sim ? visitors$(sim, flags().finger) : EMPTY;
        const events$ = merge(changes$(sensor), presses$(sensor, store, range, detailed), people$).pipe(
          tap((event) => output.event(event, logLine(event))),
          takeUntil(interruption$(signal)),
        );
        await lastValueFrom(events$, { defaultValue: undefined });
      });
    });
}

function presses$(
  sensor: Sensor,
  store: RosterStore | undefined,
  range: SlotRange,
  detailed?: true,
): Observable<Verdict | DetailedPress> {
  if (store) return detailed ? watchPeople$(sensor, store, { ...range, detailed }) : watchPeople$(sensor, store, range);
  return detailed ? watchIdentify$(sensor, { ...range, detailed }) : watchIdentify$(sensor, range);
}

function changes$(sensor: Sensor): Observable<StateChange> {
  return sensor.state$.pipe(
    filter((state) => state !== 'idle' && state !== 'closed'),
    map((state) => ({ type: 'state', state })),
  );
}

function logLine(event: StateChange | Verdict | DetailedPress): TonedLine {
  const line =
    event.type === 'state' ? STATES[event.state] : event.type === 'retry' ? promptFor(event) : verdictLine(event);
  return timed(line);
}
