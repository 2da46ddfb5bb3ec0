import { until } from '../../mqtt/mosquitto.js';
import type { Tab } from './tab.js';

/** While a dialog is open, nothing else can be reached. */
const REACH = `(document.querySelector('dialog[open]') ?? document.body)`;

/** The middle of the first button or link that has this name, is enabled, stands still and is not covered. */
const spotOf = (name: string) => `(async () => {
  for (const one of ${REACH}.querySelectorAll('button, a')) {
    const names = [one, ...one.querySelectorAll('*')].map((part) => part.textContent.trim());
    if (!names.includes(${JSON.stringify(name)}) || one.matches(':disabled, [aria-disabled=true]')) continue;
    one.scrollIntoView({ block: 'nearest' });
    const before = one.getBoundingClientRect();
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    const { left, top, width, height } = one.getBoundingClientRect();
    const [x, y] = [Math.round(left + width / 2), Math.round(top + height / 2)];
    if (left === before.left && top === before.top && one.contains(document.elementFromPoint(x, y))) return [x, y];
  }
})()`;

/** Gives its field the focus. A click on a date would open a calendar. */
const focusOn = (label: string) => `(() => {
  const labels = [...${REACH}.querySelectorAll('label')];
  const field = labels.find((one) => one.innerText.trim().split('\\n')[0].trim() === ${JSON.stringify(label)})?.control;
  field?.focus();
  return field === document.activeElement;
})()`;

/** What someone does in a tab, with the mouse and the keyboard. */
export function userOf(tab: Tab) {
  const text = () => tab.evaluate(`${REACH}.innerText`) as Promise<string>;
  /** A script fails while its page is being replaced. */
  const waitFor = <T>(what: string, look: () => Promise<T>) =>
    until(() => look().catch(() => undefined)).catch(async () => {
      throw new Error(`There is no ${what} in:\n${await text()}`);
    });
  return {
    sees: (words: string) => waitFor(`"${words}"`, async () => (await text()).includes(words)),
    seesNo: (words: string) => waitFor(`end of "${words}"`, async () => !(await text()).includes(words)),
    /** Buttons or links, in turn. */
    async click(...names: string[]) {
      for (const name of names) {
        const spot = await waitFor(`"${name}" to click`, () => tab.evaluate(spotOf(name)));
        await tab.click(...(spot as [number, number]));
      }
    },
    async fill(label: string, keys: string) {
      await waitFor(`field "${label}"`, () => tab.evaluate(focusOn(label)));
      await tab.type(keys);
    },
    async attach(path: string) {
      await waitFor('field for a file', () => tab.evaluate(`!!${REACH}.querySelector('[type=file]')`));
      await tab.attach('[type=file]', path);
    },
    /** Gives a function that tells what the present page has since thrown, or been refused by its policy. */
    async watchFaults() {
      await tab.evaluate(`['error', 'unhandledrejection', 'securitypolicyviolation'].forEach((type) => {
        window.faults = [];
        addEventListener(type, (event) => faults.push(String(event.message ?? event.reason ?? event.violatedDirective)));
      })`);
      return () => tab.evaluate('faults');
    },
  };
}
