import { Fragment, type VNode } from 'preact';
import { kindOf, type Entry } from '../../../lib/door/for-adapters.js';
import { describe, describeLock, whyDenied } from '../../words/index.js';
import { useDoor } from '../door/hooks.js';
import { showInstant } from '../door/time.js';

export interface Row extends Pick<Entry, 'id' | 'time' | 'door'> {
  readonly tone: '' | 'good' | 'warn' | 'bad';
  readonly title: string;
  readonly detail?: string;
}

export function rowOf(entry: Entry): Row {
  const { id, time, door, what, person, slot = '', reason = '', code, unknownSlot } = entry;
  const row = (tone: Row['tone'], title: string, detail?: string): Row => ({ id, time, door, tone, title, detail });
  if (what === 'matched')
    return row(toneOf(entry), person?.name ?? `Slot ${slot}`, `was recognised. ${describeLock(entry)}`);
  if (what === 'unlock') return row(toneOf(entry), '', describe(entry));
  if (what === 'unreadable') return row('warn', '', describe(entry));
  if (what === 'cleared')
    return row('', '', `Cleared: ${kindOf({ code, message: entry.message?.replace(/^Cleared: /, '') }).meaning}`);
  if (what === 'denied') return row('bad', person?.name ?? '', `denied: ${whyDenied(reason)}`);
  if (what === 'problem') return row('warn', kindOf(entry).meaning);
  if (what !== 'no-match') return row('', '', describe(entry));
  if (code !== undefined) return row('warn', 'Not let in', 'the list of people could not be read');
  return row(
    'bad',
    'Unknown finger',
    unknownSlot === undefined ? undefined : 'in the reader, but of nobody on the list',
  );
}

function toneOf({ lock }: Entry): Row['tone'] {
  if (lock === undefined || lock === 'busy') return '';
  return lock === 'done' ? 'good' : 'bad';
}

/** The newest first, under their days. */
export function Entries({ rows, withDoors }: { readonly rows: readonly Row[]; readonly withDoors?: boolean }): VNode {
  const { zone } = useDoor();
  const times = rows.map(({ time }) => showInstant(time, zone));
  return (
    <ul class="rows">
      {rows.map(({ id, time, door, tone, title, detail }, i) => (
        <Fragment key={`${door} ${id}`}>
          {times[i]?.[0] !== times[i - 1]?.[0] && <li class="day">{times[i]?.[0]}</li>}
          <li class="entry">
            <span class={`dot ${tone}`} />
            <p>
              <bdi class="name">{title}</bdi> <span class="muted">{detail}</span>{' '}
              {withDoors && <span class="tag">{door}</span>}
            </p>
            <time class="muted" dateTime={time}>
              {times[i]?.[1]}
            </time>
          </li>
        </Fragment>
      ))}
    </ul>
  );
}
