import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import {
  catchError,
  filter,
  map,
  merge,
  of,
  scan,
  startWith,
  switchMap,
  takeUntil,
  throwError,
  type Observable,
} from 'rxjs';
import { singleSpaced, type EventOf } from '../../../lib/door/for-adapters.js';
import type { Pending } from '../../../lib/door/index.js';
import { SensorError, type Progress } from '../../../lib/index.js';
import { promptFor } from '../../words/index.js';
import { explain, isOutage, NO_READER } from '../door/advice.js';
import { requests, signedIn$ } from '../door/api.js';
import { useDoor, useLatest, useName, usePerson } from '../door/hooks.js';
import { link$, state$ } from '../door/live.js';
import { SimulatedFingers } from '../now/simulated-fingers.js';
import { closeDialog, Dialog } from '../widgets/dialog.js';
import { Alert, Field, Form } from '../widgets/form.js';
import { PendingDoors, stillPending$ } from '../widgets/notice.js';
import { GONE } from './dialogs.js';

/** For each press. It leaves time to walk to the reader. */
const WAIT_SECONDS = 30;
const LABELS = ['right', 'left'].flatMap((hand) =>
  ['index finger', 'thumb', 'middle finger'].map((finger) => `${hand} ${finger}`),
);

interface Attempt {
  readonly personId: string;
  readonly name: string;
  readonly label: string;
  /** How many fingers they had before it. */
  readonly had: number;
}

interface Stage {
  readonly text: string;
  readonly tone?: 'good' | 'bad';
  readonly progress?: Progress | undefined;
  readonly pending?: readonly Pending[];
}

export function Enrolment({ id }: { readonly id: string }): VNode {
  const person = usePerson(id);
  const [typed, setTyped] = useState<string>();
  const [attempt, setAttempt] = useState<Attempt>();
  const name = useName(person);
  const fingers = person?.fingers ?? [];
  const free = LABELS.filter((label) => !fingers.some((finger) => finger.label === label));
  const label = typed ?? free[0] ?? '';
  const start = (): undefined => {
    setAttempt({ personId: id, name, label: singleSpaced(label), had: fingers.length });
  };
  return (
    <Dialog title={`Enroll a finger for ${name}`}>
      {attempt && person ? (
        <Scan attempt={attempt} isSaved={fingers.length > attempt.had} onAgain={() => setAttempt(undefined)} />
      ) : (
        <Form action="Start" isReady={Boolean(person)} onSubmit={start} onCancel={closeDialog}>
          <Field label="Which finger" required list="labels" value={label} onChange={setTyped} />
          <datalist id="labels">
            {free.map((one) => (
              <option key={one} value={one} />
            ))}
          </datalist>
          <p class="muted">
            Start once they are at the reader. It takes whichever finger is pressed, and lets nobody in meanwhile.
          </p>
          <Alert text={person === null && GONE} />
        </Form>
      )}
    </Dialog>
  );
}

/** A finger may be saved at the very moment that the enrolment is cancelled or lost, so `isSaved` has the last word. */
function Scan({
  attempt,
  isSaved,
  onAgain,
}: {
  readonly attempt: Attempt;
  readonly isSaved: boolean;
  readonly onAgain: () => void;
}): VNode {
  const { about, state, link } = useDoor();
  const [isCancelled, setCancelled] = useState(false);
  const heard = useLatest(
    () => (isCancelled ? of<Stage>({ text: 'Cancelled.', tone: 'bad' }) : stages$(attempt)),
    [isCancelled],
  );
  const stage: Stage | undefined =
    heard?.tone === 'bad' && isSaved ? { text: 'The finger was saved just before that.', tone: 'good' } : heard;
  const simulated =
    attempt.had === 0 ? attempt.name.slice(0, 50) : `${attempt.name.slice(0, 30)}, ${attempt.label.slice(0, 30)}`;
  return (
    <div class="stack">
      <div class={`hero ${stage?.tone ?? 'waiting'}`} role="status">
        <span class="mark" />
        <p class="prompt">{stage?.text}</p>
        {link === 'live' && state.sensor !== 'ready' && <p>{NO_READER}</p>}
        <PendingDoors pending={stage?.pending} />
        {stage?.progress && <progress aria-label="Progress" value={stage.progress.done} max={stage.progress.total} />}
      </div>
      {about.simulator && !stage?.tone && <SimulatedFingers newcomer={simulated} />}
      <div class="actions">
        {stage?.tone === 'bad' && <button onClick={onAgain}>Try again</button>}
        <button class={stage?.tone ? 'primary' : ''} onClick={stage?.tone ? closeDialog : () => setCancelled(true)}>
          {stage?.tone ? 'Close' : 'Cancel'}
        </button>
      </div>
    </div>
  );
}

function stages$({ personId, label }: Attempt): Observable<Stage> {
  const outage$ = merge(
    link$.pipe(filter((link) => link === 'lost')),
    state$.pipe(filter(({ sensor }) => sensor !== 'ready')),
  );
  const next = ({ text }: Stage, event: EventOf<'enroll'>): Stage => {
    if (event.type === 'enrolled') return { text: 'The finger is enrolled.', tone: 'good', pending: event.pending };
    if (event.type !== 'progress') return { text: promptFor(event).text };
    return { text: text === first.text ? text : 'Saving the finger…', progress: event };
  };
  const first: Stage = { text: 'Wait while the reader gets ready…' };
  return signedIn$(requests.enroll({ personId, label, timeout: WAIT_SECONDS })).pipe(
    takeUntil(outage$.pipe(switchMap(() => throwError(() => new SensorError('disconnected', ''))))),
    scan(next, first),
    switchMap((stage) =>
      stage.pending ? stillPending$(stage.pending).pipe(map((pending) => ({ ...stage, pending }))) : of(stage),
    ),
    startWith(first),
    catchError((error: unknown) =>
      of<Stage>({ text: isOutage(error) ? 'The enrolment was interrupted.' : explain(error), tone: 'bad' }),
    ),
  );
}
