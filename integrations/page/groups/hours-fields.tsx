import type { VNode } from 'preact';
import { DAY_MINUTES, DAYS, parseHours, type Period } from '../../../lib/door/for-adapters.js';
import { Field, Tick } from '../widgets/fields.js';
import { Week } from './week.js';

/** A period as its fields hold it. Midnight to midnight is all day. */
export interface Draft {
  readonly days: readonly number[];
  readonly from: string;
  readonly to: string;
}

export const WORKING_DAY: Draft = { days: [0, 1, 2, 3, 4], from: '09:00', to: '17:00' };

export function draftsOf(hours: string): Draft[] {
  const clock = (minutes: number): string => new Date(60_000 * (minutes % DAY_MINUTES)).toISOString().slice(11, 16);
  return parseHours(hours).map(({ days, start, end }) => ({ days, from: clock(start), to: clock(end) }));
}

export function hoursOf(drafts: readonly Draft[]): string {
  const short = (day: number): string => DAYS[day]?.slice(0, 3) ?? '';
  const textOf = ({ days, from, to }: Draft): string => {
    // With no day named, it would be every day.
    if (days.length === 0) throw new Error('Choose at least one day for each of the times.');
    const sorted = days.toSorted();
    const [first = 0, last = 0] = [sorted[0], sorted.at(-1)];
    const named =
      days.length > 2 && last - first < days.length ? `${short(first)}-${short(last)}` : sorted.map(short).join();
    return from === '00:00' && to === from ? named : `${named} ${from}-${to}`;
  };
  return drafts.map(textOf).join('; ');
}

function periodsOf(draft: Draft): Period[] {
  try {
    return parseHours(hoursOf([draft]));
  } catch {
    // It is half typed. Saving says what is wrong.
    return [];
  }
}

export function HoursFields({
  drafts,
  onChange,
}: {
  readonly drafts: readonly Draft[];
  readonly onChange: (drafts: Draft[]) => void;
}): VNode {
  return (
    <>
      {drafts.map((draft, i) => {
        const edit = (changes: Partial<Draft>): void => onChange(drafts.with(i, { ...draft, ...changes }));
        return (
          <fieldset key={i} class="period stack" aria-label={`Times ${i + 1}`}>
            <div class="days">
              {DAYS.map((name, day) => (
                <Tick
                  key={name}
                  checked={draft.days.includes(day)}
                  onChange={(isIn) =>
                    edit({ days: isIn ? [...draft.days, day].sort() : draft.days.filter((one) => one !== day) })
                  }
                >
                  {name.slice(0, 3)}
                </Tick>
              ))}
            </div>
            <div class="pair">
              <Field label="From" type="time" required value={draft.from} onChange={(from) => edit({ from })} />
              <Field
                label={draft.to <= draft.from ? 'To, the next day' : 'To'}
                type="time"
                required
                value={draft.to}
                onChange={(to) => edit({ to })}
              />
            </div>
            <div class="actions start">
              <button type="button" class="quiet" onClick={() => edit({ from: '00:00', to: '00:00' })}>
                All day
              </button>
              {drafts.length > 1 && (
                <button type="button" class="quiet erase" onClick={() => onChange(drafts.toSpliced(i, 1))}>
                  Remove these times
                </button>
              )}
            </div>
          </fieldset>
        );
      })}
      <button type="button" onClick={() => onChange([...drafts, { days: [5, 6], from: '10:00', to: '14:00' }])}>
        Add other days or times
      </button>
      <Week periods={drafts.flatMap(periodsOf)} />
    </>
  );
}
