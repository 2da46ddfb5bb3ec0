import { fromEvent, Observable } from 'rxjs';

/** In the order in which they take over the focus. */
const HEIRS = ['dialog .hero', 'dialog :is(input, button)', '.detail h2', 'main'];

/** When the control that has the focus goes, or is inert for a while, the keyboard would be back at the top of the page. */
export function keepFocus$(): Observable<never> {
  return new Observable((subscriber) => {
    let focused: Element | null = null;
    subscriber.add(fromEvent(document, 'focusin').subscribe(() => (focused = document.activeElement)));
    const observer = new MutationObserver((changes) => {
      if (!(focused instanceof HTMLElement) || document.activeElement !== document.body) return;
      if (focused.isConnected && !changes.some(({ type }) => type === 'attributes')) return;
      const heir = HEIRS.map((selector) => document.querySelector<HTMLElement>(selector)).find(Boolean);
      (focused.isConnected ? focused : heir)?.focus({ preventScroll: true });
    });
    observer.observe(document.body, { childList: true, subtree: true, attributeFilter: ['inert'] });
    return () => observer.disconnect();
  });
}
