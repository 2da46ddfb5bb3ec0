// The file that a self-test writes, and that strangers send.

import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { Flag, integer, oneOf, rule, Text, validate } from '../protocol/check.js';
import { messageOf, type SensorError } from '../protocol/error.js';
import { OwnModel, type Model } from '../protocol/model.js';
import { PACKET_SIZES } from '../protocol/parameters.js';
import { formatOf } from './kind.js';
import { refuse } from './refusal.js';
import { decodeJsonText, lineAt } from './text.js';

/** How a check ended. `differs` means that it works, but not as on the simulator's R301T. */
export type Outcome = 'ok' | 'differs' | 'failed' | 'skipped';

/** One assumption about a module, and how it has held. */
export interface Check {
  /** For programs. Later versions may add names. */
  readonly name: string;
  /** How it ended. */
  readonly outcome: Outcome;
  /** What was found, for people. */
  readonly detail: string;
}

/** What a simulator needs in order to play a module. */
export interface ModuleProfile {
  /** Its number of slots. */
  readonly capacity: number;
  /** The bytes in a data packet. */
  readonly packetSize: number;
  /** The slots that hold a template. */
  readonly slots: readonly number[];
  /** The slots that are in use and cannot be read. */
  readonly damaged: readonly number[];
  /** How it differs from an R301T, as the fields of a `SimulatorModel`. */
  readonly quirks: Readonly<Record<string, unknown>>;
}

/** What a self-test has found. */
export interface Findings {
  /** Whether no check has failed. */
  readonly passed: boolean;
  /** In the order in which they ran. */
  readonly checks: readonly Check[];
  /** The module's usual milliseconds for each command, by the manual's name, without the time on the wire. */
  readonly times: Readonly<Record<string, number>>;
  /** The `model` to give `createSensor` for this module. */
  readonly model: Model;
  /** It is `null` if the test stopped before it had looked at the module's slots. */
  readonly module: ModuleProfile | null;
}

/** A self-test's findings, and where they come from. */
export interface Report extends Findings {
  /** The versions of what ran it, such as `r301t`, `node` and `system`. */
  readonly versions: Readonly<Record<string, string>>;
  /** The kind of transport, such as `uart`, or `simulator` if it was not a real module. */
  readonly transport: string;
  /** The lines of the session's recording, each parsed as JSON. */
  readonly recording: readonly unknown[];
}

const FORMAT = 'r301t-report';
const VERSION = 1;
/** The largest report that is read: 32 MiB. */
export const MAX_REPORT_BYTES = 32 * 2 ** 20;
const MAX_VALUES = 2_000_000;
const NOT_A_REPORT = 'Give a file that `r301t selftest --report` wrote.';
const DAMAGED = 'Use another copy of the file, or run the self-test again.';

const Slots = t.array(integer(0, 0xffff), 'a list of slots');
const Milliseconds = rule(
  'a number of milliseconds up to 600000',
  (value): value is number => typeof value === 'number' && value >= 0 && value <= 600_000,
);
const Profile = t.type(
  {
    capacity: integer(1, 0xffff),
    packetSize: oneOf(PACKET_SIZES),
    slots: Slots,
    damaged: Slots,
    quirks: t.record(t.string, t.unknown, 'an object'),
  },
  'an object',
);
const CheckCodec = t.type(
  { name: Text, outcome: oneOf(['ok', 'differs', 'failed', 'skipped']), detail: Text },
  'an object',
);
const Fields = {
  versions: t.record(t.string, Text, 'an object'),
  transport: Text,
  passed: Flag,
  checks: t.array(CheckCodec, 'a list'),
  times: t.record(t.string, Milliseconds, 'an object'),
  model: t.exact(OwnModel, 'an object'),
  recording: rule('a list', (value): value is unknown[] => Array.isArray(value)),
};

/** The text of a report file: versioned JSON, with one line for each line of the recording. */
export function formatReport(report: Report): string {
  const { versions, transport, passed, checks, times, model, module, recording } = report;
  const head = { format: FORMAT, version: VERSION, versions, transport, passed, checks, times, model, module };
  const text = JSON.stringify(head, null, 2).replace(/\[[\d\s,]+\]/g, (numbers) => numbers.replace(/\n */g, ''));
  const lines = recording.map((line) => `\n    ${JSON.stringify(line)}`);
  return `${text.slice(0, -'\n}'.length)},\n  "recording": [${lines.join(',')}\n  ]\n}\n`;
}

/** Reads a report of up to 32 MiB, also one that an editor has saved again. Anything else gives `invalid-file` with the cause. */
export function parseReport(file: Uint8Array | string): Either<SensorError, Report> {
  if (file.length > MAX_REPORT_BYTES) return refuse('The file is over 32 MiB, which no report needs.', NOT_A_REPORT);
  const format = formatOf(file);
  if (format) return refuse(`The file is ${format.name}, not a report.`, format.hint ?? NOT_A_REPORT);
  // A report that was copied from a post may still be in its fence.
  const text = decodeJsonText(file, MAX_VALUES)
    ?.trim()
    .replace(/^```\w*|```$/g, '');
  if (text === undefined) return refuse(`The file has over ${MAX_VALUES} values, which no report needs.`, NOT_A_REPORT);
  if (text === '') return refuse('The file is empty.', NOT_A_REPORT);
  const json = E.tryCatch((): unknown => JSON.parse(text), messageOf);
  if (E.isRight(json)) return readDocument(json.right);
  if (!text.includes(FORMAT)) return refuse('The file is not a report: it is not one JSON object.', NOT_A_REPORT);
  // The engine's message can quote the file, so only the position is kept.
  const position = Number(/position (\d+)/.exec(json.left)?.[1] ?? text.length);
  return refuse(`The report is cut short or damaged: its JSON breaks at line ${lineAt(text, position)}.`, DAMAGED);
}

/** A complaint about a report can quote a key from it, which may be long, or hold codes that a terminal would obey. */
export function excerpt(complaint: string): string {
  return complaint.slice(0, 140).replace(/\p{Cc}/gu, '\uFFFD');
}

function readDocument(json: unknown): Either<SensorError, Report> {
  if (!t.UnknownRecord.is(json) || json.format !== FORMAT)
    return refuse(`The file is not a report: it lacks "format": "${FORMAT}".`, NOT_A_REPORT);
  if (t.Int.is(json.version) && json.version > VERSION)
    return refuse(
      `The report is of version ${json.version}, and this release reads version ${VERSION}.`,
      'Update r301t.',
    );
  const codec = t.type({ version: oneOf([VERSION]), ...Fields, module: json.module === null ? t.null : Profile });
  const report = validate(codec, json);
  if (E.isLeft(report)) return refuse(`The report is damaged: ${excerpt(report.left.message)}`, DAMAGED);
  const { versions, transport, passed, checks, times, model, module, recording } = report.right;
  return E.right({ versions, transport, passed, checks, times, model, module, recording });
}
