import { ChangeDetectionStrategy, Component } from '@angular/core';

/** A drawing of a fingerprint, in the current colour. */
@Component({
  selector: 'app-mark',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <svg viewBox="0 0 48 48" fill="none" stroke="currentColor" stroke-linecap="round" aria-hidden="true">
      <path d="M12 8.2a20 20 0 0 1 24 0" />
      <path d="M6.6 19.5a18.5 18.5 0 0 1 34.8 0" transform="translate(0 1.5)" />
      <path
        d="M8 33q3-3.5 3-7a13 13 0 0 1 18.5-11.8M33.5 17.1A13 13 0 0 1 37 26q0 6-1.5 11"
        transform="translate(0 1)"
      />
      <path d="M12 39q5-5.5 5-12a7 7 0 0 1 14 0q0 9-4 17" />
      <path d="M24 27q0 4-1 7.5M21.5 38.5q-1 2.5-2.7 4.5" />
    </svg>
  `,
  styles: `
    :host,
    svg {
      display: block;
    }
  `,
})
export class Mark {}
