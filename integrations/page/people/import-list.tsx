import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { EMPTY } from 'rxjs';
import { isFailure, type EventOf } from '../../../lib/door/for-adapters.js';
import { countsOf, describeImported, listOf } from '../../words/index.js';
import { explain } from '../door/advice.js';
import { isLost, requests } from '../door/api.js';
import { useLatest } from '../door/hooks.js';
import { answer$ } from '../door/live.js';
import { localZone } from '../door/time.js';
import { FormDialog } from '../widgets/dialog.js';
import { Alert, Choice } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { Waiting } from '../widgets/parts.js';

const MAX_LIST_BYTES = 2 ** 23;
const CHANGES_SHOWN = 200;
const ORDERS = [
  ['', 'Automatic'],
  ['dmy', 'Day first'],
  ['mdy', 'Month first'],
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
  const { base64 } = file;
  const body = {
    base64,
    dates: (['dmy', 'mdy'] as const).find((order) => order === dates),
    encoding: encoding || undefined,
    localZone,
  };
  const preview = useLatest(
    () => (base64 === undefined ? EMPTY : answer$(requests.import({ ...body, dryRun: true }))),
    [file, dates, encoding],
  );
  const choose = (chosen: File | undefined): void => {
    const isTooLarge = (chosen?.size ?? 0) > MAX_LIST_BYTES;
    setFile(isTooLarge ? { problem: 'The file is over 8 MiB, which no member list needs.' } : {});
    setDates('');
    setEncoding('');
    if (!chosen || isTooLarge) return;
    const reader = new FileReader();
    reader.onload = () => setFile({ base64: (reader.result as string).split(',')[1] ?? '' });
    reader.onerror = () => setFile({ problem: 'The file could not be read.' });
    reader.readAsDataURL(chosen);
  };
  const save = (): Promise<unknown> =>
    change(requests.import(body), (result) => `Imported the list: ${countsOf(result)}`);
  return (
    <FormDialog title="Import a list" action="Import" isReady={Boolean(preview?.data?.changes.length)} onSubmit={save}>
      <p class="muted">
        A CSV file from a spreadsheet, with the column “name”, and any of “groups”, “from”, “until” and “suspended”. An
        empty cell means no limit. Nobody is removed.
      </p>
      <label class="field">
        File
        <input type="file" accept=".csv,.tsv,.txt" onChange={({ currentTarget }) => choose(currentTarget.files?.[0])} />
      </label>
      <Alert text={file.problem} />
      {base64 !== undefined && (
        <>
          <div class="pair">
            <Choice label="Dates" options={ORDERS} value={dates} onChange={setDates} />
            <Choice label="Letters" options={CODE_PAGES} value={encoding} onChange={setEncoding} />
          </div>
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
  const { changes, widened, ignoredColumns, encoding } = result;
  return (
    <>
      <p role="status">
        <strong>Nothing is saved yet.</strong> There would be {countsOf(result)}
      </p>
      <div class="scroll stack" tabIndex={0} role="group" aria-label="What would change">
        {widened.length > 0 && <p class="warn">Wider access for {listOf(widened.map(({ name }) => name))}.</p>}
        {ignoredColumns.length > 0 && <p class="muted">These columns are passed over: {listOf(ignoredColumns)}.</p>}
        {encoding && <p class="muted">If the names look wrong, choose other Letters.</p>}
        <ul class="rows">
          {changes.slice(0, CHANGES_SHOWN).map((one) => (
            <li key={one.person.name} class="entry">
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
  if (hint.includes('`dates`')) return `${message} Choose under Dates whether the day or the month comes first.`;
  return `${message} ${hint.includes('`encoding`') ? 'Choose its Letters, or save it as “CSV UTF-8”.' : hint}`;
}
