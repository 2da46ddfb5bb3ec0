// The door's own messages speak of flags and options. This advice can be followed from the page, or says whom to ask.

import { isLost, Refusal } from './api.js';

const READER = ['The fingerprint reader does not answer.', 'Check its cable and its power. It reconnects by itself.'];
const NETWORK = 'Check the network and the MQTT broker. The door opens for its people meanwhile.';
const INSTALLER = 'Show the details to whoever set up the door.';

const ADVICE: readonly (readonly [codes: string, words: readonly string[]])[] = [
  ['no-response disconnected port-not-found line-fault', READER],
  ['port-busy', ['Another program is using the reader.', 'Stop that program.']],
  ['unlock-failed', ['The lock may not have opened.', 'Check the lock, its relay and their power, and try Open.']],
  ['late-match', ['Someone was recognised too late to be let in.', 'Have them press again.']],
  [
    'clock',
    [
      "The door's clock is wrong, so people with dates or hours are kept out.",
      "Connect the door's computer to the internet, or set its clock.",
    ],
  ],
  [
    'left-out',
    [
      "The reader has no room for some people's fingers.",
      'Remove people who have left, or give them groups without this door.',
    ],
  ],
  ['log-failed', ['The history is not being saved.', "Check that the door's disk has room."]],
  [
    'invalid-file store-busy',
    ['The list of people cannot be read or saved.', `The door goes by the last good one. ${INSTALLER}`],
  ],
  ['older-file leader-behind', ['The list of people was replaced by an older one.', INSTALLER]],
  [
    'broker-unreachable broker-refused login-refused untrusted-broker',
    ['The door cannot reach the other doors or the home automation.', NETWORK],
  ],
  [
    'no-manifest fetching',
    ['The door is waiting for its people from the leading door.', 'Check that the leading door is running.'],
  ],
];

/** What a problem of the door means, and what to do about it. */
export function adviceOn(code: string): readonly string[] {
  return ADVICE.find(([codes]) => codes.split(' ').includes(code))?.[1] ?? ['Something is wrong.', INSTALLER];
}

const REMEDIES = new Map([
  ['name-taken', 'If they are two people, tell them apart, as by a surname.'],
  ['already-enrolled', 'Use another finger.'],
  ['finger-timeout', 'Try again once the person is at the reader.'],
  ['bad-scan', 'Wipe the glass, or try another finger.'],
  ['library-full', 'Remove someone who has left.'],
  ['busy', 'Try again in a moment.'],
]);

/** Whether a request failed only because the door or its reader was away, which is old news once they are back. */
export function isOutage(error: unknown): boolean {
  return isLost(error) || (error instanceof Refusal && adviceOn(error.code) === READER);
}

/** Why a request failed, and what to do about it. */
export function explain(error: unknown): string {
  if (!(error instanceof Refusal)) return error instanceof Error ? error.message : String(error);
  if (adviceOn(error.code) === READER) return READER.join(' ');
  return `${error.message} ${REMEDIES.get(error.code) ?? ''}`.trim();
}
