import type { Command } from 'commander';
import { DoorLost, healthOf, problemsIn } from '../../lib/door/for-adapters.js';
import type { Doors } from '../../lib/door/index.js';
import type { Context } from '../context.js';
import { outcomeOf } from '../device/run-flow.js';
import { stateOf } from '../door/client.js';
import { NoDoor, onlyDoor } from '../door/find.js';
import { EXIT } from '../exit.js';
import type { Line } from '../output/line.js';

type Condition = Pick<Doors['doors'][number], 'health' | 'problems'>;

const TONES = { ok: 'good', degraded: 'warning', down: 'bad', unknown: 'bad' } as const;

export function addStatus(command: Command, context: Context): void {
  const { output } = context;
  command
    .description('show the health of the running door and its followers; exit with 1 unless all are ok')
    .action(async () => {
      const { name, ...status } = await statusOf(context);
      const { doors = [] } = status;
      const lines = [...linesOf(name, status), ...doors.flatMap((one) => linesOf(`Door ${one.door}`, one))];
      output.event({ type: 'status', ...status }, ...lines);
      if ([status, ...doors].some(({ health }) => health !== 'ok')) output.endWith(EXIT.noMatch);
    });
}

export function addUnlock(command: Command, context: Context): void {
  command.description("run the running door's unlock command, and wait for its end").action(async () => {
    const { requests } = await onlyDoor(context.flags());
    const unlocked = await outcomeOf(context, requests.unlock({ wait: true }));
    context.output.event(unlocked, { text: 'The unlock command has run, and ended well.', tone: 'good' });
  });
}

async function statusOf(context: Context): Promise<Condition & Partial<Pick<Doors, 'doors'>> & { name: string }> {
  try {
    const door = await onlyDoor(context.flags());
    const [{ name, requests }, state] = [door, await stateOf(door)];
    const led = state.role === 'lead' ? await outcomeOf(context, requests.doors()) : undefined;
    // A leader of an earlier release says nothing of its followers' health.
    const doors = led?.doors.map((one) => ({ ...({ health: 'unknown', problems: [] } as Condition), ...one }));
    return { name, health: healthOf(state), problems: problemsIn(state), ...(doors && { doors }) };
  } catch (error) {
    if (!(error instanceof DoorLost || error instanceof NoDoor)) throw error;
    const code = error instanceof NoDoor ? 'not-running' : 'not-answering';
    return { name: 'The door', health: 'down', problems: [{ code, message: `${error.message} ${error.hint}` }] };
  }
}

function linesOf(name: string, { health, problems }: Condition): Line[] {
  const text = health === 'unknown' ? `${name}: unknown. It is away, or has not answered.` : `${name}: ${health}`;
  return [{ text, tone: TONES[health] }, ...problems.map(({ code, message }) => `  ${message} (${code})`)];
}
