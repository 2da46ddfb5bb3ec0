import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { filter, map, merge, of, retry, scan, switchMap, takeUntil, throwError, timer, type Observable } from 'rxjs';
import { failureOf, looseKeyOf, singleSpaced, type EventOf } from '../../../lib/door/for-adapters.js';
import type { Pending } from '../../../lib/door/index.js';
import { describePrompt, flowState, SensorError } from '../../../lib/index.js';
import type { FlowState, Progress, ResultOf } from '../../../lib/index.js';
import { explain, isOutage, NO_READER } from '../door/advice.js';
import { requests, signedIn$ } from '../door/api.js';
import { useDoor, useLatest, useName, usePerson } from '../door/hooks.js';
import { link$, people$, state$, type Member } from '../door/live.js';
import { here, mayDrop, replace } from '../door/place.js';
import { SimulatedFingers } from '../now/simulated-fingers.js';
import { closeDialog, Dialog, type DialogProps } from '../widgets/dialog.js';
import { Field } from '../widgets/fields.js';
import { Footer, Form } from '../widgets/form.js';
import { PendingDoors, stillPending$ } from '../widgets/notice.js';
import { GONE } from './dialogs.js';
import { byName, search } from './search.js';

/** For each press. It leaves time to walk to the reader. */
const WAIT_SECONDS = 30;
const LABELS = ['right', 'left'].flatMap((hand) =>
  ['index finger', 'thumb', 'middle finger'].map((finger) => `${hand} ${finger}`),
);
const [FIRST_LABEL = ''] = LABELS;

interface Attempt {
  readonly personId: string;
  readonly name: string;
  readonly label: string;
  /** How many fingers they had before it. */
  readonly had: number;
}

interface Stage {
  readonly text: string;
  /** What was wrong with the last press, or with the whole enrolment. */
  readonly why?: string | undefined;
  readonly tone?: 'good' | 'bad';
  readonly wasCutShort?: boolean;
  readonly progress?: Progress | undefined;
  readonly pending?: readonly Pending[];
}

const FIRST_STAGE: Stage = { text: 'Wait while the reader gets ready…' };

export function Enrolment({ id }: DialogProps): VNode {
  const person = usePerson(id);
  const people = useLatest(() => people$)?.data?.people;
  const [typed, setTyped] = useState<string>();
  const [attempt, setAttempt] = useState<Attempt>();
  const name = useName(person);
  const fingers = person?.fingers ?? [];
  const has = (label: string): boolean => fingers.some((finger) => looseKeyOf(finger.label) === looseKeyOf(label));
  const free = LABELS.filter((label) => !has(label));
  const label = typed ?? free[0] ?? '';
  const start = (): undefined => {
    if (has(label)) throw new Error(`They have a finger called “${label}” already. Name this one differently.`);
    setAttempt({ personId: id, name, label: singleSpaced(label), had: fingers.length });
  };
  const next = useMemo(() => nextInQueue(people ?? [], id, name), [people, id, name]);
  const startNext = ({ id: personId, name }: Member): void => {
    if (!mayDrop('main')) return;
    replace(here({}, personId));
    setAttempt({ personId, name, label: typed === undefined ? FIRST_LABEL : singleSpaced(typed), had: 0 });
  };
  const offerNext = (isDue: boolean): ComponentChildren =>
    next && (
      <button type="button" class={isDue ? 'primary' : ''} onClick={() => startNext(next)}>
        {isDue ? 'Next:' : 'Skip to'} <bdi>{next.name}</bdi>
      </button>
    );
  return (
    <Dialog title={`Enroll a finger for ${name}`}>
      {attempt?.personId === id && person ? (
        <Scan
          key={id}
          attempt={attempt}
          isSaved={has(attempt.label)}
          onAgain={() => setAttempt(undefined)}
          offerNext={offerNext}
        />
      ) : (
        <Form
          action="Start"
          isReady={Boolean(person)}
          problem={person === null && GONE}
          onSubmit={start}
          onCancel={closeDialog}
        >
          <Field label="Which finger" required list="labels" value={label} onChange={setTyped} />
          <datalist id="labels">
            {free.map((one) => (
              <option key={one} value={one} />
            ))}
          </datalist>
          <p class="muted">
            Start once they are at the reader. It takes whichever finger is pressed, and lets nobody in meanwhile.
          </p>
          {person === null && offerNext(true)}
        </Form>
      )}
    </Dialog>
  );
}

/** Among those whom the search finds, the next by name who has no finger. */
function nextInQueue(people: readonly Member[], id: string, name: string): Member | undefined {
  const waiting = people.filter((one) => one.id !== id && one.fingers.length === 0);
  const queue = search(waiting, here().query.search ?? '').toSorted(byName);
  return queue.find((one) => byName(one, { name }) > 0) ?? queue[0];
}

interface ScanProps {
  readonly attempt: Attempt;
  /** A finger may be saved at the very moment that the enrolment is cancelled or lost, so this has the last word. */
  readonly isSaved: boolean;
  readonly onAgain: () => void;
  readonly offerNext: (isDue: boolean) => ComponentChildren;
}

function Scan({ attempt, isSaved, onAgain, offerNext }: ScanProps): VNode {
  const { about, state, link } = useDoor();
  const [isCancelled, setCancelled] = useState(false);
  const heard = useLatest(
    () => (isCancelled ? of<Stage>({ text: 'Cancelled.', tone: 'bad', wasCutShort: true }) : stages$(attempt)),
    [isCancelled],
  );
  const stage: Stage | undefined =
    heard?.wasCutShort && isSaved ? { text: 'The finger was saved just before that.', tone: 'good' } : heard;
  const simulated =
    attempt.had === 0 ? attempt.name.slice(0, 50) : `${attempt.name.slice(0, 30)}, ${attempt.label.slice(0, 30)}`;
  return (
    <div class="stack">
      <div class={`hero ${stage?.tone ?? 'waiting'}`} role="status" tabIndex={-1}>
        <span class="mark" />
        <p class="prompt">{stage?.text}</p>
        <PendingDoors pending={stage?.pending} />
        {stage?.progress && <progress aria-label="Progress" value={stage.progress.done} max={stage.progress.total} />}
      </div>
      {about.simulator && !stage?.tone && <SimulatedFingers newcomer={simulated} />}
      <Footer problem={link === 'live' && state.sensor !== 'ready' ? NO_READER : stage?.why}>
        {stage?.tone === 'bad' && <button onClick={onAgain}>Try again</button>}
        <button key="end" onClick={stage?.tone ? closeDialog : () => setCancelled(true)}>
          {stage?.tone ? 'Close' : 'Cancel'}
        </button>
        {offerNext(stage?.tone !== undefined)}
      </Footer>
    </div>
  );
}

function stages$({ personId, label }: Attempt): Observable<Stage> {
  const outage$ = merge(
    link$.pipe(filter((link) => link === 'lost')),
    state$.pipe(filter(({ sensor }) => sensor !== 'ready')),
  );
  return signedIn$(requests.enroll({ personId, label, timeout: WAIT_SECONDS })).pipe(
    // The door may not have heard yet that this page has dropped the enrolment before.
    retry({
      count: 4,
      delay: (error: unknown) => (failureOf(error).code === 'busy' ? timer(250) : throwError(() => error)),
    }),
    takeUntil(outage$.pipe(switchMap(() => throwError(() => new SensorError('disconnected', ''))))),
    flowState(),
    scan(nextStage, FIRST_STAGE),
    switchMap((stage) =>
      stage.pending ? stillPending$(stage.pending).pipe(map((pending) => ({ ...stage, pending }))) : of(stage),
    ),
  );
}

function nextStage(stage: Stage, { prompt, progress, result, error }: FlowState<ResultOf<EventOf<'enroll'>>>): Stage {
  const { text, why } = stage;
  if (isOutage(error)) return { text: 'The enrolment was interrupted.', tone: 'bad', wasCutShort: true };
  if (error) {
    const wasCutShort = failureOf(error).code === 'cancelled';
    return { text: 'No finger was enrolled.', why: explain(error), tone: 'bad', wasCutShort };
  }
  if (result) return { text: 'The finger is enrolled.', tone: 'good', pending: result.pending };
  if (progress) return { text: text === FIRST_STAGE.text ? text : 'Saving the finger…', progress };
  if (!prompt) return stage;
  // Why a press was rejected has a line of its own, and stays until the next press has been taken.
  if (prompt.type === 'retry') return { text, why: describePrompt(prompt) };
  const bare = { ...prompt, reason: undefined };
  return { text: describePrompt(bare), why: prompt.type === 'captured' ? undefined : why };
}
