import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { EMPTY } from 'rxjs';
import { isFailure, type EventOf } from '../../../lib/door/for-adapters.js';
import { countsOf, describeImported, notesOn, passedOver } from '../../words/index.js';
import { explain } from '../door/advice.js';
import { isLost, requests } from '../door/api.js';
import { useLatest } from '../door/hooks.js';
import { answer$ } from '../door/live.js';
import { localZone } from '../door/time.js';
import { FormDialog } from '../widgets/dialog.js';
import { Alert, Choice, Tick } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { Waiting } from '../widgets/parts.js';
import { Columns, optionsOf, type Choices } from './list-columns.js';

const MAX_LIST_BYTES = 2 ** 23;
const CHANGES_SHOWN = 200;
const ORDERS = [
  ['', 'Automatic'],
  ['dmy', 'Day first'],
  ['mdy', 'Month first'],
] as const;
const NAMES_SHOWN = 50;
const LEAVERS = [
  ['', 'Leave them as they are'],
  ['suspend', 'Suspend them'],
  ['remove', 'Remove them, with their fingers'],
] as const;
const CODE_PAGES = [
  ['', 'Automatic'],
  ['windows-1252', 'Western European'],
  ['windows-1250', 'Central European'],
  ['windows-1251', 'Cyrillic'],
  ['windows-1253', 'Greek'],
  ['windows-1254', 'Turkish'],
  ['windows-1257', 'Baltic'],
  ['macintosh', 'Older Mac'],
  ['shift_jis', 'Japanese'],
  ['gbk', 'Chinese'],
] as const;

type Imported = EventOf<'import'>;

export function ImportList(): VNode {
  const [file, setFile] = useState<{ base64?: string; problem?: string }>({});
  const [dates, setDates] = useState('');
  const [encoding, setEncoding] = useState('');
  const [choices, setChoices] = useState<Choices>(new Map());
  const [missing, setMissing] = useState('');
  const [confirmed, setConfirmed] = useState<string>();
  const { base64 } = file;
  const list = { base64, encoding: encoding || undefined, ...optionsOf(choices) };
  const body = {
    ...list,
    missing: (['suspend', 'remove'] as const).find((action) => action === missing),
    dates: (['dmy', 'mdy'] as const).find((order) => order === dates),
    localZone,
  };
  const preview = useLatest(
    () => (base64 === undefined ? EMPTY : answer$(requests.import({ ...body, dryRun: true }))),
    [file, dates, encoding, choices, missing],
  );
  const reading = useLatest(
    () => (base64 === undefined ? EMPTY : answer$(requests.columns({ base64, encoding: list.encoding }), EMPTY)),
    [file, encoding],
  );
  const leavers = preview?.data?.suspended ?? preview?.data?.removed ?? [];
  // The tick holds only for the very people that it was given for.
  const question = `${missing} ${leavers.map(({ id }) => id).join()}`;
  const yes = confirmed === question;
  const isReady = preview?.data && preview.data.changes.length + leavers.length > 0 && (yes || !preview.data.needsYes);
  const choose = (chosen: File | undefined): void => {
    const isTooLarge = (chosen?.size ?? 0) > MAX_LIST_BYTES;
    setFile(isTooLarge ? { problem: 'The file is over 8 MiB, which no member list needs.' } : {});
    setDates('');
    setEncoding('');
    setChoices(new Map());
    if (!chosen || isTooLarge) return;
    const reader = new FileReader();
    reader.onload = () => setFile({ base64: (reader.result as string).split(',')[1] ?? '' });
    reader.onerror = () => setFile({ problem: 'The file could not be read.' });
    reader.readAsDataURL(chosen);
  };
  const save = (): Promise<unknown> =>
    change(requests.import({ ...body, yes }), (result) => `Imported the list: ${countsOf(result)}`);
  return (
    <FormDialog title="Import a list" action="Import" isReady={Boolean(isReady)} onSubmit={save}>
      <p class="muted">
        A spreadsheet, as .xlsx or CSV, with a row for each person. It needs their names, and may have numbers, groups,
        dates and whether they are active. An empty date means no limit.
      </p>
      <label class="field">
        File
        <input
          type="file"
          accept=".csv,.tsv,.txt,.xlsx"
          onChange={({ currentTarget }) => choose(currentTarget.files?.[0])}
        />
      </label>
      <Alert text={file.problem} />
      {base64 !== undefined && (
        <>
          <div class="pair">
            <Choice label="Dates" options={ORDERS} value={dates} onChange={setDates} />
            <Choice label="Letters" options={CODE_PAGES} value={encoding} onChange={setEncoding} />
          </div>
          {reading?.data && (
            <Columns
              guessed={reading.data.columns}
              read={preview?.data?.columns}
              choices={choices}
              onChange={setChoices}
            />
          )}
          <Choice label="People who are not in the list" options={LEAVERS} value={missing} onChange={setMissing} />
          {preview?.data?.needsYes && (
            <Tick checked={yes} onChange={(isTicked) => setConfirmed(isTicked ? question : undefined)}>
              Yes, {missing} {leavers.length}, which is over half of everyone
            </Tick>
          )}
          {preview?.data ? (
            <Preview {...preview.data} />
          ) : preview ? (
            <Alert text={whyRefused(preview.error)} />
          ) : (
            <Waiting />
          )}
        </>
      )}
    </FormDialog>
  );
}

function Preview(result: Imported): VNode {
  const { changes, encoding } = result;
  return (
    <>
      <p role="status">
        <strong>Nothing is saved yet.</strong> There would be {countsOf(result)}
      </p>
      <div class="scroll stack" tabIndex={0} role="group" aria-label="What would change">
        {[...passedOver(result), ...notesOn(result, NAMES_SHOWN)].map((note) => (
          <p key={note} class="warn">
            {note}
          </p>
        ))}
        {encoding && <p class="muted">If the names look wrong, choose other Letters.</p>}
        <ul class="rows">
          {changes.slice(0, CHANGES_SHOWN).map((one) => (
            <li key={one.person.id} class="entry">
              <p>{describeImported(one)}</p>
            </li>
          ))}
        </ul>
        {changes.length > CHANGES_SHOWN && <p class="muted">And {changes.length - CHANGES_SHOWN} more.</p>}
      </div>
    </>
  );
}

/** The hints about a file can be followed here, except where they name an option. */
function whyRefused(error: unknown): string {
  if (!isFailure(error) || isLost(error)) return explain(error);
  const { message, hint } = error;
  if (hint.includes('--column')) return `${message} Choose above how each column is read.`;
  if (hint.includes('`dates`')) return `${message} Choose under Dates whether the day or the month comes first.`;
  return `${message} ${hint.includes('`encoding`') ? 'Choose its Letters, or save it as “CSV UTF-8”.' : hint}`;
}
