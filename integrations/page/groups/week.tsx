import type { VNode } from 'preact';
import { DAY_MINUTES, DAYS, type Period } from '../../../lib/door/for-adapters.js';

/** Some periods drawn as a week. Their words are always beside it. */
export function Week({ periods }: { readonly periods: readonly Period[] }): VNode {
  const percent = (minutes: number): string => `${(100 * minutes) / DAY_MINUTES}%`;
  const barsOn = (day: number): (readonly [number, number])[] =>
    periods.flatMap(({ days, start, end }) => [
      ...(days.includes(day) ? [[start, Math.min(end, DAY_MINUTES)] as const] : []),
      ...(days.includes((day + 6) % 7) && end > DAY_MINUTES ? [[0, end - DAY_MINUTES] as const] : []),
    ]);
  return (
    <div class="week" aria-hidden="true">
      {DAYS.map((name, day) => [
        <span key={name}>{name.slice(0, 3)}</span>,
        <div key={day} class="track">
          {barsOn(day).map(([start, end], i) => (
            <span key={i} style={{ left: percent(start), width: percent(end - start) }} />
          ))}
        </div>,
      ])}
      <div class="scale">
        {['00', '06', '12', '18', '24'].map((hour) => (
          <span key={hour}>{hour}</span>
        ))}
      </div>
    </div>
  );
}
