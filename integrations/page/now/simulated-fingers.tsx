import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BodyOf } from '../../../lib/door/for-adapters.js';
import { explain } from '../door/advice.js';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { answer$ } from '../door/live.js';
import { useAction } from '../widgets/action.js';
import { Alert } from '../widgets/form.js';

/** A press, and the lift that the reader must see before the next. */
const PRESS_MS = 1100;

/** The fingers that a simulated reader has, and a stranger's or, for an enrolment, a `newcomer`'s. */
export function SimulatedFingers({ newcomer }: { readonly newcomer?: string }): VNode {
  const { templates } = useDoor().state;
  const known = useLatest(() => answer$(requests.fingers()), [templates])?.data?.fingers ?? [];
  const [problem, setProblem] = useState('');
  const { run, aria } = useAction((error) => setProblem(explain(error)), PRESS_MS);
  const press = (body: BodyOf<'press'>): Promise<unknown> => ask(requests.press(body)).then(() => setProblem(''));
  const chip = (text: string, body: BodyOf<'press'>): VNode => (
    <button key={text} type="button" aria-disabled={aria['aria-disabled']} onClick={() => run(() => press(body))}>
      {text}
    </button>
  );
  return (
    <fieldset class="chips">
      <legend>Press a simulated finger</legend>
      {newcomer !== undefined && chip('A new finger', { finger: newcomer })}
      {known.map((finger) => chip(finger, { finger }))}
      {newcomer === undefined && chip('A stranger', { finger: 'stranger' })}
      {chip('A smudge', { finger: 'smudge', smudged: true })}
      <Alert text={problem} />
    </fieldset>
  );
}
