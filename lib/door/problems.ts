// The one table of problems. Its words are for someone who has no shell, so they name no flag and no file.

import type { SensorErrorCode } from '../index.js';

interface Effects {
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
  /** The module is there, and the door cannot use it. */
  readonly refused?: true;
  /** Nobody would get in. */
  readonly down?: true;
  /** Dates and hours do not hold as they should. */
  readonly timed?: true;
  /** The door's entries do not reach the leader's log. */
  readonly unlogged?: true;
}

export type ProblemKind = Effects & { readonly meaning: string; readonly advice: string };

function row<Code extends string>(
  codes: Code[],
  meaning: string,
  advice: string,
  effects?: Effects,
): Record<NoInfer<Code>, ProblemKind> {
  return Object.fromEntries(codes.map((code) => [code, { meaning, advice, ...effects }])) as Record<Code, ProblemKind>;
}

const INSTALLER = 'Show the details to whoever set up the door.';
const CHECK_KEYS = 'The door keeps the people that it has. Have its site key and the leading door checked.';
const HARMLESS = { harmless: true } as const;
const UNLOGGED = { harmless: true, unlogged: true } as const;
const TIMED = { harmless: true, timed: true } as const;
const AT_PRESS = { harmless: true, atPress: true } as const;

export const PROBLEMS = {
  ...row(
    ['no-response', 'disconnected', 'port-not-found', 'line-fault'],
    'The fingerprint reader does not answer.',
    'Check its cable and its power. It reconnects by itself.',
    { outage: true },
  ),
  ...row(['port-busy', 'sensor-busy'], 'Another program is using the reader.', 'Stop that program.', { refused: true }),
  ...row(
    ['permission-denied', 'password-required', 'wrong-password', 'wrong-sensor', 'closed'],
    'The door may not use this reader.',
    `It may have been replaced. ${INSTALLER}`,
    { refused: true },
  ),
  ...row(
    ['refused', 'unsupported', 'buffer-lost', 'damaged-slot', 'slot-empty', 'slot-occupied', 'page-occupied'],
    'The reader could not do what the door asked.',
    `The door tries again. If it lasts: ${INSTALLER}`,
  ),
  ...row(['bad-scan', 'finger-timeout'], 'A finger could not be read.', 'Wipe the glass, and press again.'),
  ...row(
    ['left-out', 'library-full', 'already-enrolled'],
    "The reader could not take some people's fingers.",
    'If it is full, remove people who have left, or give them groups without this door.',
  ),
  ...row(
    ['unlock-failed'],
    'The lock may not have opened.',
    'Check the lock, its relay and their power, and try Open.',
    { ...AT_PRESS, down: true },
  ),
  ...row(
    ['late-match'],
    'Someone was recognised too late, and the door did nothing.',
    'Have them press again.',
    AT_PRESS,
  ),
  ...row(
    ['clock'],
    "The door's clock is wrong, so dates and hours may be applied wrongly.",
    "Connect the door's computer to the internet, or set its clock.",
    TIMED,
  ),
  ...row(
    ['time-zone-rules'],
    "The door may be wrong about the site's local time.",
    `Compare it with a clock. ${INSTALLER}`,
    TIMED,
  ),
  ...row(
    ['invalid-file', 'store-busy', 'callback-timeout', 'callback-failed'],
    'The list of people cannot be read or saved.',
    `The door uses the last good one. ${INSTALLER}`,
  ),
  ...row(['older-file'], 'The list of people was replaced by an older one.', `No removal was undone. ${INSTALLER}`),
  ...row(
    ['new-file'],
    'The door has started with an empty list of people.',
    `If it had people before: ${INSTALLER}`,
    HARMLESS,
  ),
  ...row(['log-failed'], 'The history is not being saved.', "Check that the door's disk has room.", UNLOGGED),
  ...row(['log-lost'], 'Some of the history is lost.', `New entries are saved again. ${INSTALLER}`, HARMLESS),
  ...row(
    ['output-failed'],
    "The door's own printed messages are being lost.",
    `The door goes on. ${INSTALLER}`,
    HARMLESS,
  ),
  ...row(['no-socket'], 'Commands cannot reach this door.', INSTALLER, HARMLESS),
  ...row(['no-page'], "The door's page cannot be served.", 'Another program may have its port.', HARMLESS),
  ...row(['adapter-failed'], 'An add-on has failed.', `The door goes on without it. ${INSTALLER}`, HARMLESS),
  ...row(
    ['broker-unreachable', 'broker-refused', 'login-refused', 'untrusted-broker'],
    'The door cannot reach the other doors or the home automation.',
    'Check the network and the MQTT broker. The door opens for its people meanwhile.',
  ),
  ...row(['topic-denied'], "The broker refuses some of the door's messages.", 'Have its ACL checked.', HARMLESS),
  ...row(['older-broker'], 'The broker speaks only the weaker MQTT 3.1.1.', 'Have it updated, if you can.', HARMLESS),
  ...row(['duplicate-door'], 'Another door may have the id of this one.', 'Give each door an id of its own.'),
  ...row(
    ['no-manifest', 'fetching'],
    'The door is waiting for its people from the leading door.',
    'Check that the leading door is running.',
    { patience: 5000 },
  ),
  ...row(['wrong-key'], 'The door cannot read what the leading door sends.', CHECK_KEYS),
  ...row(
    ['other-roster'],
    'The door has been given another list of people than its own.',
    `It keeps the people that it has. ${INSTALLER}`,
    { ahead: true },
  ),
  ...row(['leader-behind'], "The leading door's list of people lacked changes.", INSTALLER, { ahead: true }),
  ...row(['roster-too-large'], 'The list of people is too large to reach the other doors.', INSTALLER),
  ...row(['log-not-taken'], 'The history does not reach the leading door.', 'Check that door and its disk.', UNLOGGED),
  ...row(
    ['internal', 'invalid-argument', 'unknown-person', 'name-taken'],
    'The door has met an error that it did not expect.',
    INSTALLER,
  ),
} satisfies Record<SensorErrorCode, ProblemKind>;

export type ProblemCode = keyof typeof PROBLEMS;

export function isProblemCode(code: string): code is ProblemCode {
  return Object.hasOwn(PROBLEMS, code);
}

/** A code from a user's adapter or a newer door has no effects, and its message is its meaning. */
export function kindOf({ code = '', message = '' }: { code?: string; message?: string }): ProblemKind {
  return isProblemCode(code) ? PROBLEMS[code] : { meaning: message, advice: '' };
}
