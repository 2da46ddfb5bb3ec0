import type { Command } from 'commander';
import { distinctUntilChanged, EMPTY, filter, map, merge, share, startWith, type Observable } from 'rxjs';
import { watchIdentify$, type DetailedPress, type SensorState, type SlotRange } from '../../lib/index.js';
import { watchPeople$ } from '../../lib/people/index.js';
import { doorIdOf } from '../arguments/environment.js';
import { withRange } from '../arguments/range.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { doorFor } from '../door/ask.js';
import type { DoorClient } from '../door/client.js';
import { optionalPeople } from '../files/people.js';
import { untilInterrupted } from '../interruption.js';
import { timed, type TonedLine } from '../output/line.js';
import { promptLine } from '../output/prompt.js';
import { verdictLine } from '../output/verdict.js';
import { visitors$ } from '../simulation/visitors.js';

const STATES: Partial<Record<SensorState | 'none', TonedLine>> = {
  connecting: { text: 'Connecting…', tone: 'quiet' },
  ready: { text: 'Watching for fingers. Ctrl-C stops.', tone: 'strong' },
  reconnecting: { text: 'The connection was lost. Reconnecting…', tone: 'bad' },
};

export function addWatch(command: Command, context: Context): void {
  const { flags, output, signal } = context;
  withRange(command)
    .description('identify every finger, until Ctrl-C')
    .option('--detailed', 'also report poor presses, and with --json the time of each capture')
    .action(async ({ detailed, ...range }: SlotRange & { detailed?: true }) => {
      const show = (state$: Observable<keyof typeof STATES>, presses$: Observable<DetailedPress>): Promise<void> =>
        untilInterrupted(signal, merge(state$.pipe(distinctUntilChanged()), presses$), (news) => {
          if (typeof news === 'string') {
            if (STATES[news]) output.event({ type: 'state', state: news }, timed(STATES[news]));
          } else if (detailed ?? news.type !== 'retry') {
            const extras = { id: undefined, time: undefined, capturedAt: detailed && news.capturedAt };
            output.event({ ...news, ...extras }, timed(news.type === 'retry' ? promptLine(news) : verdictLine(news)));
          }
        });
      const door = await doorFor(flags(), true);
      if (door) return show(...throughDoor(door, range));
      const store = await optionalPeople(flags());
      return withSensor(context, (sensor, sim) => {
        const presses$ = store
          ? watchPeople$(sensor, store, { ...range, door: doorIdOf(flags()), detailed: true })
          : watchIdentify$(sensor, { ...range, detailed: true });
        return show(sensor.state$, merge(presses$, sim ? visitors$(sim, flags().finger) : EMPTY));
      });
    });
}

/** A door's connection and presses, as the command would have found them by itself. */
function throughDoor(
  door: DoorClient,
  { firstSlot = 0, lastSlot = Infinity }: SlotRange,
): [Observable<keyof typeof STATES>, Observable<DetailedPress>] {
  const messages$ = door.messages$.pipe(share());
  const isOutside = (slot: number): boolean => slot < firstSlot || slot > lastSlot;
  return [
    messages$.pipe(
      filter((message) => message.type === 'state'),
      map(({ state }) => state.sensor),
      startWith('connecting' as const),
    ),
    messages$.pipe(
      filter((message) => 'capturedAt' in message),
      map((press) =>
        press.type === 'matched' && isOutside(press.slot) ? { type: 'no-match', capturedAt: press.capturedAt } : press,
      ),
    ),
  ];
}
