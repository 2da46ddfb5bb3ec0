import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { EMPTY } from 'rxjs';
import { isFailure, type EventOf } from '../../../lib/door/for-adapters.js';
import type { Group } from '../../../lib/people/index.js';
import { countsOf, describeImported, notesOn, passedOver } from '../../words/index.js';
import { explain } from '../door/advice.js';
import { isLost, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { answer$ } from '../door/live.js';
import { localZone } from '../door/time.js';
import { FirstZone } from '../groups/zone.js';
import { FormDialog } from '../widgets/dialog.js';
import { useEdit } from '../widgets/edit.js';
import { Choice, Tick } from '../widgets/fields.js';
import { change } from '../widgets/notice.js';
import { counted, Waiting } from '../widgets/parts.js';
import { Columns, optionsOf, type Choices } from './list-columns.js';
import { NEWCOMER, useGroups } from './rule-fields.js';
import { coversAll, isIn, outcomeOf } from './sentence.js';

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

interface Chosen {
  readonly file?: File;
  readonly base64?: string;
  readonly problem?: string;
}

const SETTINGS = { name: '', dates: '', encoding: '', missing: '', choices: [] as Choices };

export function ImportList(): VNode {
  const [chosen, setChosen] = useState<Chosen>({});
  const edit = useEdit(SETTINGS);
  const groups = useGroups();
  const [confirmed, setConfirmed] = useState<string>();
  const [{ file, base64 }, { dates, encoding, missing, choices }] = [chosen, edit.values];
  const list = { base64, encoding: encoding || undefined, ...optionsOf(choices) };
  const body = {
    ...list,
    missing: (['suspend', 'remove'] as const).find((action) => action === missing),
    dates: (['dmy', 'mdy'] as const).find((order) => order === dates),
    localZone,
  };
  const preview = useLatest(
    () => (base64 === undefined ? EMPTY : answer$(requests.import({ ...body, dryRun: true }))),
    [chosen, dates, encoding, choices, missing],
  );
  const reading = useLatest(
    () => (base64 === undefined ? EMPTY : answer$(requests.columns({ base64, encoding: list.encoding }), EMPTY)),
    [chosen, encoding],
  );
  const leavers = preview?.data?.suspended ?? preview?.data?.removed ?? [];
  // The tick holds only for the very people that it was given for.
  const question = `${missing} ${leavers.map(({ id }) => id).join()}`;
  const yes = confirmed === question;
  const isReady = preview?.data && preview.data.changes.length + leavers.length > 0 && (yes || !preview.data.needsYes);
  const choose = async (input: HTMLInputElement): Promise<void> => {
    const [next] = input.files ?? [];
    if (!next) return;
    // A list that has been mended is read as before.
    if (next.name !== file?.name) edit.set(SETTINGS);
    edit.set({ name: next.name });
    setChosen({ file: next });
    const read = await contentOf(next);
    // A browser reports no change when the file that it has is chosen again.
    input.value = '';
    setChosen((now) => (now.file === next ? { file: next, ...read } : now));
  };
  const save = async (): Promise<void> => {
    if (file && (await contentOf(file)).base64 !== base64)
      throw new Error('The file has changed since it was chosen. Choose it again.');
    await change(
      requests.import({ ...body, yes, leavers: leavers.map(({ id }) => id) }),
      (result) => `Imported the list: ${summaryOf(result)}`,
    );
  };
  return (
    <FormDialog
      title="Import a list"
      action="Import"
      isReady={Boolean(isReady)}
      problem={chosen.problem ?? (preview && !preview.data && whyRefused(preview.error, Boolean(reading?.data)))}
      outcome={
        preview?.data &&
        `Nothing is saved yet. There would be ${summaryOf(preview.data)} ${unlimitedIn(preview.data, groups)}`
      }
      edit={edit}
      onSubmit={save}
    >
      <p class="muted">
        A spreadsheet, as .xlsx or CSV, with a row for each person. It needs their names, and may have numbers, groups,
        dates and whether they are active. An empty date means no limit.
      </p>
      <label class="file">
        <input
          type="file"
          aria-label="File"
          accept=".csv,.tsv,.txt,.xlsx"
          onChange={({ currentTarget }) => void choose(currentTarget)}
        />
        <span class="button">Choose a file…</span> <bdi>{file?.name}</bdi>
      </label>
      {base64 !== undefined && (
        <>
          <div class="pair">
            <Choice label="Dates" options={ORDERS} value={dates} onChange={(dates) => edit.set({ dates })} />
            <Choice
              label="Letters"
              options={CODE_PAGES}
              value={encoding}
              onChange={(encoding) => edit.set({ encoding })}
            />
          </div>
          {reading?.data && (
            <Columns
              guessed={reading.data.columns}
              read={preview?.data?.columns}
              choices={choices}
              onChange={(choices) => edit.set({ choices })}
            />
          )}
          <Choice
            label="People who are not in the list"
            options={LEAVERS}
            value={missing}
            onChange={(missing) => edit.set({ missing })}
          />
          {preview?.data?.needsYes && (
            <Tick checked={yes} onChange={(isTicked) => setConfirmed(isTicked ? question : undefined)}>
              Yes, {missing} {leavers.length}, which is over half of everyone
            </Tick>
          )}
          {preview ? preview.data && <Preview {...preview.data} /> : <Waiting />}
        </>
      )}
    </FormDialog>
  );
}

async function contentOf(file: File): Promise<Chosen> {
  if (file.size > MAX_LIST_BYTES) return { problem: 'The file is over 8 MiB, which no member list needs.' };
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ base64: (reader.result as string).split(',')[1] ?? '' });
    reader.onerror = () => resolve({ problem: 'The file could not be read.' });
    reader.readAsDataURL(file);
  });
}

function summaryOf(result: Imported): string {
  const [{ removed, suspended }, fate] = [result, result.removed ? 'removed' : 'suspended'];
  const leavers = removed ?? suspended;
  return `${countsOf(result)}${leavers ? ` Not in the list, and so ${fate}: ${leavers.length}.` : ''}`;
}

/** Warns of newcomers whom nothing limits. */
function unlimitedIn({ changes }: Imported, groups: readonly Group[] = []): string {
  const wide = groups.filter(coversAll);
  const newcomers = changes.flatMap(({ before, after }) => (before ? [] : { ...NEWCOMER, ...after }));
  const { length } = newcomers.filter((one) => !one.until && !one.suspended && wide.some((group) => isIn(one, group)));
  return length === 0 ? '' : `${counted(length, 'newcomer')} would get every door, with no last day.`;
}

function Preview(result: Imported): VNode {
  const { changes, encoding } = result;
  const [{ zone }, groups] = [useDoor(), useGroups()];
  return (
    <>
      {changes.some(({ after }) => after.from ?? after.until) && <FirstZone />}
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
              <p>
                {describeImported(one)}{' '}
                {groups && !one.before && (
                  <span class="muted">They {outcomeOf({ ...NEWCOMER, ...one.after }, groups, zone)}</span>
                )}
              </p>
            </li>
          ))}
        </ul>
        {changes.length > CHANGES_SHOWN && <p class="muted">And {changes.length - CHANGES_SHOWN} more.</p>}
      </div>
    </>
  );
}

/** The hints about a file can be followed here, except where they name an option. */
function whyRefused(error: unknown, hasColumns: boolean): string {
  if (!isFailure(error) || isLost(error)) return explain(error);
  const { message, hint } = error;
  if (hint.includes('--column'))
    return `${message} ${hasColumns ? 'Choose above how each column is read.' : 'Start it with a row of titles, one of which is Name.'}`;
  if (hint.includes('`dates`')) return `${message} Choose under Dates whether the day or the month comes first.`;
  if (hint.includes('`encoding`')) return `${message} Choose its Letters, or save it as “CSV UTF-8”.`;
  return `${message} ${hint.replace('List the groups, or set this one first.', 'Make it under Groups first.')}`;
}
