import { kindOf } from '../../../lib/door/for-adapters.js';
import { NO_READER } from '../door/advice.js';
import type { ThisDoor } from '../door/hooks.js';

export interface Health {
  readonly tone: '' | 'good' | 'warn' | 'bad';
  /** For the top of every screen. */
  readonly word: string;
  readonly title: string;
  readonly text: string;
}

/** Whether the door works, in plain words. */
export function healthOf({ about, state, link }: ThisDoor): Health {
  const is = (tone: Health['tone'], word: string, title: string, text = ''): Health => ({ tone, word, title, text });
  if (link === 'connecting') return is('', 'Connecting', 'Connecting…');
  if (link === 'lost')
    return is(
      'bad',
      'No connection',
      'No connection to the door',
      "It may still be letting people in. Check your network, and that the door's computer is on.",
    );
  if (state.health === 'down')
    return state.sensor === 'connecting' || state.sensor === 'reconnecting'
      ? is(
          'bad',
          'Not working',
          'The door cannot read fingers',
          state.problems.some((one) => kindOf(one).refused) ? '' : NO_READER,
        )
      : is('bad', 'Not working', 'The lock failed the last time', 'Nobody may be getting in.');
  if (state.progress)
    return is(
      'warn',
      'Loading people',
      'The reader is still loading people',
      'Some may not be recognised until it is done.',
    );
  if (state.prompt)
    return is('warn', 'Enrolling', 'A finger is being enrolled', 'The door recognises nobody meanwhile.');
  if (state.health === 'degraded') return is('warn', 'Needs attention', 'The door needs attention');
  if (state.sensor === 'none')
    return is(
      'good',
      'Leading',
      'This leader is working',
      'It has no reader of its own, and keeps the people for the other doors.',
    );
  if (about.people && state.revision === null) return is('', 'Checking', 'Checking the reader…');
  return is('good', 'Working', 'The door is working', 'It is waiting for a finger.');
}
