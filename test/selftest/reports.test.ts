import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { VirtualTimeScheduler } from 'rxjs';
import { formatReport, MAX_REPORT_BYTES, parseReport } from '../../lib/selftest/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { accepted, ENCODINGS, refused } from '../formats/samples.js';
import { outcomesOf, runSelftest } from './rig.js';

const FOLDER = new URL('reports/', import.meta.url);
const read = (name: string) => readFileSync(new URL(name, FOLDER), 'utf8');

describe('the twin of each report in test/selftest/reports', () => {
  for (const name of readdirSync(FOLDER).filter((file) => file.endsWith('.json'))) {
    it(`gives the same checks: ${name}`, () => {
      const report = accepted(parseReport(read(name)));
      expect(name.startsWith('simulator-'), 'marked as coming from the simulator').to.equal(
        report.transport === 'simulator',
      );
      const scheduler = new VirtualTimeScheduler();
      const sim = createSimulator({ like: report, scheduler });
      const { result } = runSelftest(sim, scheduler, {
        transport: sim.connect({ touchLine: true }),
        model: report.model,
        finger: outcomesOf(report).capture !== 'skipped' && 'owner',
      });
      // The owner's line, and what they left out, say nothing about the module.
      const checks = report.checks.filter(({ name, outcome }) => name !== 'line' && outcome !== 'skipped');
      expect(outcomesOf(result)).to.include(outcomesOf({ checks }));
    });
  }
});

describe('a report', () => {
  const text = read('simulator-r503.json');
  const edited = (change) => JSON.stringify({ ...JSON.parse(text), ...change });
  const why = (file) => refused(parseReport(file));

  it('of version 1 opens whole, and is written back the same', () => {
    const report = accepted(parseReport(text));
    expect(report.module).to.deep.include({ capacity: 200, slots: [0, 1, 2] });
    expect(report.model).to.include({ templateSize: 1536, light: 'r503' });
    expect(formatReport(report)).to.equal(text);
  });

  it('opens in any encoding, and in the fence of a post', () => {
    const short = edited({ recording: [] });
    const files = [
      ...Object.values(ENCODINGS).map((encode) => Buffer.from(encode(short))),
      `\`\`\`json\n${short}\n\`\`\`\n`,
    ];
    for (const file of files) expect(accepted(parseReport(file))).to.eql(accepted(parseReport(short)));
  });

  it('is refused with the cause', () => {
    expect(why('')).to.include('empty');
    expect(why(text.slice(0, 2000))).to.match(/cut short .* line \d+/);
    expect(why('{"format":"r301t-backup"}')).to.include('not a report');
    expect(why(edited({ version: 2 }))).to.include('version 2');
    expect(why(edited({ times: { Search: -1 } }))).to.include('`times.Search` must be');
    expect(why(edited({ model: { presses: 9 } }))).to.include('`model.presses` must be');
    expect(why(new Uint8Array(MAX_REPORT_BYTES + 1))).to.include('32 MiB');
    expect(why(`[${'0,'.repeat(2_000_000)}0]`)).to.include('values');
  });

  it('gives a twin with its sizes and times, and made-up fingers in its slots', () => {
    const scheduler = new VirtualTimeScheduler();
    const like = edited({ times: { Img2Tz: 1500 } });
    const sim = createSimulator({ like, scheduler });
    expect([sim.whoIs(1), sim.template('ann').length]).to.eql(['bob', 1536]);
    expect(runSelftest(sim, scheduler).result.times.Img2Tz).to.be.closeTo(1500, 2);
    expect(createSimulator({ like, enrolled: [] }).library.size).to.equal(0);
  });

  it('gives no twin if the simulator cannot play its module', () => {
    const { module } = JSON.parse(text);
    for (const change of [null, { ...module, capacity: 20_000 }, { ...module, quirks: { sings: true } }]) {
      expect(() => createSimulator({ like: edited({ module: change }) }))
        .to.throw('cannot play')
        .with.property('code', 'invalid-file');
    }
  });
});
