import type { VNode } from 'preact';
import { interval, merge } from 'rxjs';
import { kindOf } from '../../../lib/door/for-adapters.js';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { answer$, changes$ } from '../door/live.js';
import { showWhen, showZone } from '../door/time.js';
import { UnwellDoors } from '../doors.js';
import { Action } from '../widgets/action.js';
import { Entries, rowOf } from '../widgets/entries.js';
import { notify } from '../widgets/notice.js';
import { Card, FollowerNote } from '../widgets/parts.js';
import { healthOf } from './health.js';
import { presses$ } from './presses.js';
import { SimulatedFingers } from './simulated-fingers.js';

const TIME_MS = 10_000;

export function Now(): VNode {
  const door = useDoor();
  const { about, state, link } = door;
  const { tone, title, text } = healthOf(door);
  const isLive = link === 'live';
  const presses = useLatest(() => presses$) ?? [];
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
            {isLive && state.prompt && <Action run={() => ask(requests.cancel())}>Cancel the enrolment</Action>}
            {about.unlock && (
              <Action class="primary large" busy="Opening…" run={open}>
                Open
              </Action>
            )}
          </div>
        </div>
        {isLive && state.problems.map((problem) => <Problem key={`${problem.code} ${problem.message}`} {...problem} />)}
        {isLive && <UnwellDoors />}
        <Role />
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
async function open(): Promise<void> {
  await ask(requests.unlock({ wait: true }));
  notify({ text: 'The unlock command ran.' });
}

/** What this door is for, where that is not plain. */
function Role(): VNode {
  const { about, state } = useDoor();
  return (
    <>
      {!about.unlock && state.sensor !== 'none' && (
        <p class="muted">This door has no unlock command. It says who is recognised, and opens no lock by itself.</p>
      )}
      {state.role === 'lead' && <p class="muted">This door leads the site, and keeps the people for the others.</p>}
      <FollowerNote />
    </>
  );
}

/** Dates and hours go by this, and not by the browser's clock. */
function DoorTime(): VNode | null {
  const { time, timeZone = '' } =
    useLatest(() => answer$(requests.time(), merge(changes$, interval(TIME_MS))))?.data ?? {};
  return time === undefined ? null : (
    <p class="muted">
      By the door's clock it is {showWhen(time, 'UTC')} in {showZone(timeZone)}.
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
