import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { concatMap, EMPTY, interval, merge, scan, type Observable } from 'rxjs';
import { entryOf, isAtDoor, kindOf, withEntry, type Entry } from '../../../lib/door/for-adapters.js';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { answer$, changes$, connections$, doorEvents$, type About } from '../door/live.js';
import { showWhen } from '../door/time.js';
import { UnwellDoors } from '../doors.js';
import { Entries, rowOf } from '../widgets/entries.js';
import { notify, notifyFailure } from '../widgets/notice.js';
import { Card } from '../widgets/parts.js';
import { healthOf } from './health.js';
import { SimulatedFingers } from './simulated-fingers.js';

const PRESSES_SHOWN = 10;
const TIME_MS = 10_000;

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
            {about.unlock && <Open />}
          </div>
        </div>
        {isLive && state.problems.map((problem) => <Problem key={`${problem.code} ${problem.message}`} {...problem} />)}
        {isLive && <UnwellDoors />}
        {isLive && <DoorTime />}
        {about.simulator && <SimulatedFingers />}
      </section>
      <Card title="At the door" actions={about.log && <a href="#history">History</a>}>
        <div role="log" aria-label="Presses">
          {presses.length > 0 ? (
            <Entries rows={presses.map(rowOf)} />
          ) : (
            <p class="muted">Presses appear here as they happen.</p>
          )}
        </div>
      </Card>
    </div>
  );
}

/** It waits for the end of the command, which may hold the relay for some seconds and then fail. */
function Open(): VNode {
  const [isAtWork, setAtWork] = useState(false);
  const open = (): void => {
    if (isAtWork) return;
    setAtWork(true);
    ask(requests.unlock({ wait: true }))
      .then(() => notify({ text: 'The unlock command ran.' }), notifyFailure)
      .finally(() => setAtWork(false));
  };
  return (
    <button class="primary large" aria-disabled={isAtWork} onClick={open}>
      {isAtWork ? 'Opening…' : 'Open'}
    </button>
  );
}

/** Dates and hours go by this, and not by the browser's clock. */
function DoorTime(): VNode | null {
  const { time, timeZone } = useLatest(() => answer$(requests.time(), merge(changes$, interval(TIME_MS))))?.data ?? {};
  return time === undefined ? null : (
    <p class="muted">
      By the door's clock it is {showWhen(time, 'UTC')} in {timeZone}.
    </p>
  );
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
function presses$({ door, log }: About): Observable<readonly Entry[]> {
  const logged$ = answer$(requests.log({ door, newestFirst: true, limit: 100 }), connections$).pipe(
    concatMap(({ data }) => [...(data?.entries ?? [])].reverse()),
  );
  return merge(doorEvents$, log ? logged$ : EMPTY).pipe(
    scan((shown: readonly Entry[], news) => {
      const entry = 'what' in news ? news : entryOf(door, news, shown);
      if (!entry || !(isAtDoor(entry) || entry.what === 'note' || (entry.what === 'problem' && kindOf(entry).atPress)))
        return shown;
      const all = withEntry(shown, entry);
      // One from the log keeps to the log's order. Times are not compared, since a clock may be set back.
      const isMoved = ({ id }: Entry): boolean => 'what' in news && id === entry.id;
      return [...all.filter(isMoved), ...all.filter((one) => !isMoved(one))].slice(0, PRESSES_SHOWN);
    }, []),
  );
}
