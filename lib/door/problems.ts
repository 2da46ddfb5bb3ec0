// The one table of problems. Its words are for someone who has no shell, so they name no flag and no file.

import type { SensorErrorCode } from '../index.js';

export interface ProblemKind {
  readonly meaning: string;
  readonly advice: string;
  /** It keeps no change of the roster from a follower. */
  readonly harmless?: true;
  /** The follower has people of whom the leader knows nothing. */
  readonly ahead?: true;
  /** It is usual for a moment, so it is an event only once it has lasted this many milliseconds. */
  readonly patience?: number;
  /** Someone may have been left standing, so the page lists it among the presses. */
  readonly atPress?: true;
  /** The module is away. */
  readonly outage?: true;
}

const INSTALLER = 'Show the details to whoever set up the door.';
const CHECK_KEYS = 'The door goes by the people that it has. Have its site key and the leading door checked.';

const of = (meaning: string, advice: string, effects?: Omit<ProblemKind, 'meaning' | 'advice'>): ProblemKind => ({
  meaning,
  advice,
  ...effects,
});
const each = <Code extends string>(codes: readonly Code[], kind: ProblemKind): Record<NoInfer<Code>, ProblemKind> =>
  Object.fromEntries(codes.map((code) => [code, kind])) as Record<Code, ProblemKind>;
const harmless = true;

export const PROBLEMS = {
  ...each(
    ['no-response', 'disconnected', 'port-not-found', 'line-fault'],
    of('The fingerprint reader does not answer.', 'Check its cable and its power. It reconnects by itself.', {
      outage: true,
    }),
  ),
  ...each(['port-busy', 'sensor-busy'], of('Another program is using the reader.', 'Stop that program.')),
  ...each(
    ['permission-denied', 'password-required', 'wrong-password', 'wrong-sensor', 'closed'],
    of('The door may not use this reader.', `It may have been replaced. ${INSTALLER}`),
  ),
  ...each(
    ['refused', 'unsupported', 'buffer-lost', 'damaged-slot', 'slot-empty', 'slot-occupied', 'page-occupied'],
    of('The reader could not do what the door asked.', `The door tries again. If it lasts: ${INSTALLER}`),
  ),
  ...each(['bad-scan', 'finger-timeout'], of('A finger could not be read.', 'Wipe the glass, and press again.')),
  ...each(
    ['left-out', 'library-full', 'already-enrolled'],
    of(
      "The reader could not take some people's fingers.",
      'If it is full, remove people who have left, or give them groups without this door.',
    ),
  ),
  'unlock-failed': of('The lock may not have opened.', 'Check the lock, its relay and their power, and try Open.', {
    harmless,
    atPress: true,
  }),
  'late-match': of('Someone was recognised too late to be let in.', 'Have them press again.', {
    harmless,
    atPress: true,
  }),
  clock: of(
    "The door's clock is wrong, so people with dates or hours are kept out.",
    "Connect the door's computer to the internet, or set its clock.",
    { harmless },
  ),
  ...each(
    ['invalid-file', 'store-busy', 'callback-timeout'],
    of('The list of people cannot be read or saved.', `The door goes by the last good one. ${INSTALLER}`),
  ),
  'older-file': of('The list of people was replaced by an older one.', `No removal was undone. ${INSTALLER}`),
  'log-failed': of('The history is not being saved.', "Check that the door's disk has room.", { harmless }),
  'no-socket': of('Commands cannot reach this door.', INSTALLER, { harmless }),
  'no-page': of("The door's page cannot be served.", 'Another program may have its port.', { harmless }),
  'adapter-failed': of('An add-on of this door has failed.', `The door goes on without it. ${INSTALLER}`, { harmless }),
  ...each(
    ['broker-unreachable', 'broker-refused', 'login-refused', 'untrusted-broker'],
    of(
      'The door cannot reach the other doors or the home automation.',
      'Check the network and the MQTT broker. The door opens for its people meanwhile.',
    ),
  ),
  'topic-denied': of("The broker refuses some of the door's messages.", "Have the broker's ACL checked.", { harmless }),
  'older-broker': of('The broker speaks only the weaker MQTT 3.1.1.', 'Have it updated, if you can.', { harmless }),
  'duplicate-door': of('Another door may have the id of this one.', 'Give each door an id of its own.'),
  ...each(
    ['no-manifest', 'fetching'],
    of('The door is waiting for its people from the leading door.', 'Check that the leading door is running.', {
      patience: 5000,
    }),
  ),
  'wrong-key': of('The door cannot read what the leading door sends.', CHECK_KEYS),
  'other-roster': of('The doors have different lists of people.', CHECK_KEYS, { ahead: true }),
  'leader-behind': of("The leading door's list of people lacked changes.", INSTALLER, { ahead: true }),
  'roster-too-large': of('The list of people is too large to reach the other doors.', INSTALLER),
  'log-not-taken': of("This door's history does not reach the leading door.", 'Check that door and its disk.', {
    harmless,
  }),
  ...each(
    ['internal', 'invalid-argument', 'unknown-person', 'name-taken'],
    of('The door has met an error that it did not expect.', INSTALLER),
  ),
} satisfies Record<SensorErrorCode, ProblemKind> & Record<string, ProblemKind>;

export type ProblemCode = keyof typeof PROBLEMS;

export function isProblemCode(code: string): code is ProblemCode {
  return Object.hasOwn(PROBLEMS, code);
}

/** A code from a user's adapter or a newer door has no effects, and its message is its meaning. */
export function kindOf({
  code = '',
  message = '',
}: {
  readonly code?: string;
  readonly message?: string;
}): ProblemKind {
  return isProblemCode(code) ? PROBLEMS[code] : of(message, '');
}
