import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';
import { SensorError } from 'r301t';
import { adviceFor } from './advice';

/** Shows and announces an error, with advice. It takes no room while there is none. */
@Component({
  selector: 'app-problem',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { role: 'alert' },
  template: `
    @if (problem(); as problem) {
      <strong>{{ problem.message }}</strong>
      <p>{{ problem.hint }}</p>
    }
  `,
  styles: `
    :host(:not(:empty)) {
      display: block;
      padding: 0.75rem 1rem;
      border-radius: 0.5rem;
      background: color-mix(in srgb, var(--bad) 9%, transparent);
      font-size: 0.875rem;
      overflow-wrap: anywhere;
    }
    strong {
      color: var(--bad);
      font-weight: 600;
    }
  `,
})
export class Problem {
  readonly error = input.required<unknown>();

  protected readonly problem = computed(() => {
    const error = this.error();
    if (error instanceof SensorError) return { message: error.message, hint: adviceFor(error) };
    return error instanceof Error ? { message: error.message, hint: '' } : undefined;
  });
}
