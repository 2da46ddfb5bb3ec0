// Where a change to the people holds.

import { firstValueFrom, type Observable } from 'rxjs';
import { hasTimedRules } from '../../lib/door/for-adapters.js';
import { listDoors$, type Pending, type Requests } from '../../lib/door/index.js';
import { hasRules, roster$ } from '../../lib/people/index.js';
import type { Context } from '../context.js';
import { outcomeOf } from '../device/run-flow.js';
import { createdFile, peoplePath, requiredPeople } from '../files/people.js';
import { pendingLines } from '../output/doors.js';
import type { Line } from '../output/line.js';
import { findLeader } from './find.js';

const UNCONFIRMED =
  'No running door has confirmed this. A door of a release without rules cannot read this file, and keeps the people that it has until it is updated.';

/** The results of changes that can set dates or hours. */
const TIMED = ['enrolled', 'added', 'changed', 'group', 'time-zone', 'people-imported'];

type Change = { readonly type: string; readonly pending?: readonly Pending[] };

/**
 * Prints the result of a change, with the doors at which it does not hold yet. One that went straight to the file is
 * confirmed by the leader if that runs, and is otherwise pending at every door that the file knows.
 */
export async function announceChange(
  context: Context,
  change: Change,
  sentence: string,
  details: readonly Line[] = [],
): Promise<void> {
  const flags = context.flags();
  const store = peoplePath(flags) === undefined ? undefined : await requiredPeople(flags);
  const created = createdFile();
  if (created !== undefined) {
    const text = `Created the people file ${created}. If you meant one that exists, check --people and R301T_PEOPLE.`;
    context.output.aside({ text, tone: 'warning' });
  }
  const known = store && (await firstValueFrom(listDoors$(store)).catch(() => undefined));
  const leader = known?.doors.length === 0 && !change.pending?.length ? undefined : await findLeader(flags);
  // The change is made, so a leader that goes away now is no error.
  const askLeader = async <E>(ask: (requests: Requests) => Observable<E>): Promise<E | undefined> =>
    leader && outcomeOf(context, ask(leader.requests)).catch(() => undefined);

  const roster = store && !change.pending ? await firstValueFrom(roster$(store)) : undefined;
  const waiting = known?.doors.map(({ door }) => ({ door, why: 'no-leader' })) ?? [];
  const isConfirmed = change.pending?.every(({ why }) => why !== 'no-leader');
  // The leader does not know what was changed, so any rule of time counts.
  const clock = roster && hasTimedRules(roster) && TIMED.includes(change.type);
  const needs = { templates: change.type === 'enrolled', clock: clock === true || undefined };
  const pending =
    (isConfirmed ? undefined : await askLeader(({ confirm }) => confirm(needs)))?.pending ??
    change.pending ??
    (waiting.length > 0 ? waiting : undefined);
  const doors = (await askLeader(({ doors }) => doors())) ?? known;
  const holding = [leader?.about?.module && leader.id, ...(doors?.doors ?? []).map(({ door }) => door)];
  for (const { door } of doors?.doors.filter(({ why }) => why === 'leader-behind') ?? []) {
    const text = `Door ${door} has changes that the leader lacks, and may admit someone who is not listed. See the leader's output.`;
    context.output.aside({ text, tone: 'warning' });
  }
  if (roster && !leader && hasRules(roster)) context.output.aside({ text: UNCONFIRMED, tone: 'warning' });
  const lines = pendingLines(sentence, holding, pending ?? [], doors?.offlineSince);
  context.output.event({ ...change, pending }, ...details, ...lines);
}
