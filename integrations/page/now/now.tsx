import type { VNode } from 'preact';
import { concatMap, EMPTY, filter, map, merge, scan, type Observable } from 'rxjs';
import { entryOf, kindOf, type Entry } from '../../../lib/door/for-adapters.js';
import type { DoorEvent } from '../../../lib/door/index.js';
import { whyRetry } from '../../words/index.js';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { answer$, connections$, doorEvents$, type About } from '../door/live.js';
import { Entries, rowOf, type Row } from '../widgets/entries.js';
import { notify, notifyFailure } from '../widgets/notice.js';
import { Card } from '../widgets/parts.js';
import { healthOf } from './health.js';
import { SimulatedFingers } from './simulated-fingers.js';

const PRESSES_SHOWN = 10;
const AT_THE_DOOR = ['matched', 'no-match', 'denied', 'unlock', 'note'];

export function Now(): VNode {
  const door = useDoor();
  const { about, state, link } = door;
  const { tone, title, text } = healthOf(door);
  const isLive = link === 'live';
  const presses = useLatest(() => presses$(about), [about.log]) ?? [];
  return (
    <div class="columns">
      <section class="card stack" aria-label="The door">
        <div class={`hero ${tone}`}>
          <span class="mark" />
          <h2>{title}</h2>
          <p class="muted">{text}</p>
          {isLive && state.progress && (
            <progress aria-label="Loading people" value={state.progress.done} max={state.progress.total} />
          )}
          <div class="actions">
            {isLive && state.prompt && (
              <button onClick={() => void ask(requests.cancel()).catch(notifyFailure)}>Cancel the enrolment</button>
            )}
            {about.unlock && (
              <button class="primary large" onClick={() => void unlock().catch(notifyFailure)}>
                Open
              </button>
            )}
          </div>
        </div>
        {isLive && state.problems.map((problem) => <Problem key={`${problem.code} ${problem.message}`} {...problem} />)}
        {about.simulator && <SimulatedFingers />}
      </section>
      <Card title="At the door" actions={about.log && <a href="#history">History</a>}>
        <div role="log" aria-label="Presses">
          {presses.length > 0 ? <Entries rows={presses} /> : <p class="muted">Presses appear here as they happen.</p>}
        </div>
      </Card>
    </div>
  );
}

/** The door answers while the command still holds the relay, so it can fail afterwards. */
async function unlock(): Promise<void> {
  await ask(requests.unlock());
  const belied$ = doorEvents$.pipe(filter((event) => event.type === 'problem' && event.code === 'unlock-failed'));
  notify({ text: 'The door was unlocked.', belied$ });
}

function Problem({ code, message }: { readonly code: string; readonly message: string }): VNode {
  const { meaning, advice } = kindOf({ code, message });
  return (
    <div class="banner">
      <p>
        <strong>{meaning}</strong> {advice}
      </p>
      <details>
        <summary>Details</summary>
        {message} ({code})
      </details>
    </div>
  );
}

/** The log has those from before the page was open, or while it was away. */
function presses$({ door, log }: About): Observable<readonly Row[]> {
  const rowsOf = (entries: readonly (Entry | undefined)[]): Row[] =>
    entries.flatMap((entry) =>
      entry && (AT_THE_DOOR.includes(entry.what) || kindOf(entry).atPress) ? rowOf(entry) : [],
    );
  const liveRows = (event: DoorEvent): Row[] =>
    event.type === 'retry'
      ? [{ ...event, door, tone: 'warn', title: 'Could not be read', detail: whyRetry(event.reason) }]
      : rowsOf([entryOf(door, event)]);
  const logged$ = answer$(requests.log({ door, newestFirst: true, limit: 100 }), connections$);
  return merge(
    doorEvents$.pipe(map(liveRows)),
    log ? logged$.pipe(map(({ data }) => rowsOf(data?.entries ?? []).reverse())) : EMPTY,
  ).pipe(
    concatMap((rows) => rows),
    // One that is heard again keeps to the log's order. Times are not compared, since a clock may be set back.
    scan((shown: readonly Row[], row) => [row, ...shown.filter(({ id }) => id !== row.id)].slice(0, PRESSES_SHOWN), []),
  );
}
