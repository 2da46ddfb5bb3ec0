import { inject, PLATFORM_ID } from '@angular/core';

/** Whether this is server-side rendering. `isPlatformServer` would make `@angular/common` a second peer. */
export function injectIsServer(): boolean {
  return inject(PLATFORM_ID, { optional: true }) === 'server';
}
