import type { Command } from 'commander';
import {
  concatMap,
  connect,
  distinctUntilKeyChanged,
  EMPTY,
  filter,
  lastValueFrom,
  map,
  merge,
  partition,
  startWith,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { promptFor } from '../../integrations/words/index.js';
import {
  watchIdentify$,
  type DetailedPress,
  type Sensor,
  type SensorState,
  type SlotRange,
  type Verdict,
} from '../../lib/index.js';
import { watchPeople$, type RosterStore } from '../../lib/people/index.js';
import { doorIdOf } from '../arguments/environment.js';
import { withRange } from '../arguments/range.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { doorWithModule } from '../door/ask.js';
import type { DoorClient } from '../door/client.js';
import { optionalPeople } from '../files/people.js';
import { interruption$ } from '../interruption.js';
import { timed, type TonedLine } from '../output/line.js';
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
      const show = async (events$: Observable<StateChange | Verdict | DetailedPress>): Promise<void> => {
        const shown$ = events$.pipe(tap((event) => output.event(event, logLine(event))));
        await lastValueFrom(shown$.pipe(takeUntil(interruption$(signal))), { defaultValue: undefined });
      };
      const door = await doorWithModule(flags());
      if (door) return show(throughDoor$(door, range, detailed));
      const store = await optionalPeople(flags());
      return withSensor(context, (sensor, sim) =>
        show(
          merge(
            changes$(sensor),
            presses$(sensor, store && { store, door: doorIdOf(flags()) }, range, detailed),
            sim ? visitors$(sim, flags().finger) : EMPTY,
          ),
        ),
      );
    });
}

/** A door's events, as the command would have made them by itself. */
function throughDoor$(
  door: DoorClient,
  { firstSlot = 0, lastSlot = Infinity }: SlotRange,
  detailed?: true,
): Observable<StateChange | Verdict | DetailedPress> {
  return door.messages$.pipe(
    concatMap((event): (StateChange | Verdict | DetailedPress)[] => {
      if (event.type === 'state')
        return event.state.sensor === 'none' ? [] : [{ type: 'state', state: event.state.sensor }];
      if (!('capturedAt' in event) || (event.type === 'retry' && !detailed)) return [];
      const isOutside = event.type === 'matched' && (event.slot < firstSlot || event.slot > lastSlot);
      const extras = { id: undefined, time: undefined, capturedAt: detailed && event.capturedAt };
      return [{ ...(isOutside ? { type: 'no-match' } : event), ...extras } as Verdict | DetailedPress];
    }),
    startWith<StateChange | Verdict | DetailedPress>({ type: 'state', state: 'connecting' }),
    connect((events$) => {
      const [states$, presses$] = partition(events$, (event) => event.type === 'state');
      return merge(states$.pipe(distinctUntilKeyChanged('state')), presses$);
    }),
  );
}

function presses$(
  sensor: Sensor,
  people: { readonly store: RosterStore; readonly door: string | undefined } | undefined,
  range: SlotRange,
  detailed?: true,
): Observable<Verdict | DetailedPress> {
  if (!people) return detailed ? watchIdentify$(sensor, { ...range, detailed }) : watchIdentify$(sensor, range);
  const { store, door } = people;
  return detailed
    ? watchPeople$(sensor, store, { ...range, door, detailed })
    : watchPeople$(sensor, store, { ...range, door });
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
