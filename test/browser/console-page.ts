import type { Locator, Page } from 'playwright-core';

export type Route = 'the simulator' | 'Web Serial';

/** The console as its user meets it. Everything is found by role and name, as a screen reader would. */
export class ConsolePage {
  readonly scanner: Locator;
  readonly verdicts: Locator;
  readonly people: Locator;
  readonly library: Locator;
  readonly dialog: Locator;
  private route: Route = 'the simulator';

  constructor(readonly page: Page) {
    this.scanner = page.getByRole('region', { name: 'Scanner' });
    this.verdicts = page.getByRole('region', { name: 'Live verdicts' });
    this.people = page.getByRole('region', { name: 'People' });
    this.library = page.getByRole('region', { name: 'Library' });
    this.dialog = page.getByRole('alertdialog');
  }

  button(name: string): Locator {
    return this.page.getByRole('button', { name, exact: true });
  }

  click(name: string): Promise<void> {
    return this.button(name).click();
  }

  async connect(route: Route, slots = [0, 1]): Promise<void> {
    this.route = route;
    await this.click(route === 'Web Serial' ? 'Choose a port' : 'Start the simulator');
    await this.isIn('Ready');
    await this.holds(slots);
  }

  /** Clicks a button that asks for a name, and gives one. */
  async giveName(button: string, name: string): Promise<void> {
    await this.click(button);
    await this.page.getByRole('textbox', { name: 'Name' }).fill(name);
    await this.page.keyboard.press('Enter');
  }

  async nameSlot(slot: number, name: string): Promise<void> {
    await this.giveName(`Name slot ${slot}`, name);
    await this.button(`Name slot ${slot}`).waitFor({ state: 'detached' });
  }

  async remove(name: string): Promise<void> {
    await this.click(`Remove ${name}`);
    await this.click('Remove');
  }

  /** Presses a finger, and resolves once the sensor has seen it go. */
  async press(name: string): Promise<void> {
    if (this.route === 'the simulator') {
      await this.click(name);
      await this.page.locator('button.down').waitFor({ state: 'attached' });
      return this.page.locator('button.down').waitFor({ state: 'detached' });
    }
    await this.page.evaluate(async (name) => {
      const { person, log$ } = bench.sim;
      await new Promise<void>((resolve) => {
        const reading = log$.subscribe((entry) => {
          if (entry.type !== 'command' || !['Img2Tz', 'UpImage'].includes(entry.name)) return;
          reading.unsubscribe();
          resolve();
        });
        if (name === 'Smudge') person.smudge();
        else person.press(name);
      });
      person.lift();
      await new Promise<void>((resolve) => {
        const looking = log$.subscribe((entry) => {
          if (entry.type !== 'command' || entry.name !== 'GenImg' || entry.confirmation === 0) return;
          looking.unsubscribe();
          resolve();
        });
      });
    }, name);
  }

  /** Starts a flow of the scanner, and presses a finger when asked. */
  async scan(action: string, finger: string, name = finger): Promise<void> {
    await (action === 'Enroll' ? this.giveName(action, name) : this.click(action));
    await this.prompts('Place your finger');
    await this.press(finger);
  }

  async enroll(finger: string, name = finger): Promise<void> {
    await this.scan('Enroll', finger, name);
    await this.prompts('Place the same finger again');
    await this.press(finger);
    await this.prompts('Enrolled');
  }

  /** Reads what the console saved under a key, after putting `replacement` in its place if there is one. */
  saved(key: 'simulator' | 'serial', replacement?: string): Promise<string> {
    return this.page.evaluate(
      ([key, replacement]) =>
        new Promise((resolve) => {
          const opening = indexedDB.open('r301t-console');
          opening.addEventListener('upgradeneeded', () => opening.result.createObjectStore('rosters'));
          opening.addEventListener('success', () => {
            const rosters = opening.result.transaction('rosters', 'readwrite').objectStore('rosters');
            if (replacement !== undefined) rosters.put(replacement, key);
            const reading = rosters.get(key);
            rosters.transaction.addEventListener('complete', () => resolve(reading.result));
          });
        }),
      [key, replacement] as const,
    );
  }

  /** Whose finger each used slot of the module on the serial port holds. */
  onModule(): Promise<string[]> {
    return this.page.evaluate(() => [...bench.sim.library.keys()].map((slot) => bench.sim.whoIs(slot)));
  }

  async delete(slot: number): Promise<void> {
    await this.click(`Delete slot ${slot}`);
    await this.click('Delete');
    await this.button(`Delete slot ${slot}`).waitFor({ state: 'detached' });
  }

  /** Resolves with the path of the downloaded file. */
  async backUp(): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.click('Back up')]);
    return download.path();
  }

  async restore(file: string | { readonly text: string }): Promise<void> {
    const [chooser] = await Promise.all([this.page.waitForEvent('filechooser'), this.click('Restore…')]);
    await chooser.setFiles(
      typeof file === 'string'
        ? file
        : { name: 'saved.json', mimeType: 'application/json', buffer: Buffer.from(file.text) },
    );
  }

  // Each of these waits for its text in a live region, and fails if it does not come.

  isIn(state: string): Promise<void> {
    return this.page.getByRole('status', { name: 'Connection' }).filter({ hasText: state }).waitFor();
  }

  prompts(text: string | RegExp): Promise<void> {
    return this.scanner.getByRole('status').filter({ hasText: text }).waitFor();
  }

  reports(text: string | RegExp): Promise<void> {
    return this.library.getByRole('status').filter({ hasText: text }).waitFor();
  }

  alerts(text: string | RegExp): Promise<void> {
    return this.page.getByRole('alert').filter({ hasText: text }).waitFor();
  }

  judges(text: string | RegExp): Promise<void> {
    return this.verdicts.locator('[aria-live] > :first-child').filter({ hasText: text }).waitFor();
  }

  holds(slots: readonly number[]): Promise<void> {
    const only = new RegExp(
      `^${slots.map((slot) => `\\s*Slot ${slot}(?!\\d)((?!Slot \\d).)*`).join('') || '\\s*No finger.*'}$`,
      's',
    );
    return this.library.getByRole('list').filter({ hasText: only }).waitFor();
  }

  async lists(names: readonly string[]): Promise<void> {
    const shown = await this.people.getByRole('list').elementHandle();
    await this.page.waitForFunction(
      ([list, wanted]) =>
        JSON.stringify(Array.from(list.querySelectorAll('.name'), (name) => name.textContent)) === wanted,
      [shown, JSON.stringify(names)] as const,
    );
  }

  /** Keeps a picture in `.cache/screenshots`, for a person to look at. */
  async photograph(name: string): Promise<void> {
    await this.page.screenshot({ path: `.cache/screenshots/${name}.png`, fullPage: true, animations: 'disabled' });
  }
}
