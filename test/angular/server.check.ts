import { changeDetection } from './test-bed.js';
import { Component, ErrorHandler } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideServerRendering, renderApplication } from '@angular/platform-server';
import { expect } from 'chai';
import { catchError, of } from 'rxjs';
import { injectFlow, injectSensor, injectSensorState, provideSensor } from '../../integrations/angular/index.js';
import { identify$, info$, watchIdentify$ } from '../../lib/index.js';

const untouchable = () => expect.fail('This needs a browser.');

async function renderOnServer(template, type, transport = untouchable) {
  const root = Component({ selector: 'app-root', template })(type);
  const errors = [];
  const providers = [
    changeDetection(),
    provideServerRendering(),
    provideSensor(transport, untouchable),
    { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error) } },
  ];
  const html = await renderApplication((context) => bootstrapApplication(root, { providers }, context), {
    document: '<app-root></app-root>',
  });
  expect(errors).to.deep.equal([]);
  return html;
}

describe('in server-side rendering', () => {
  it('no transport is made, and a flow that is started stays idle', async () => {
    class Page {
      state = injectSensorState();
      identify = injectFlow(identify$);
      constructor() {
        this.identify.start();
      }
    }
    expect(await renderOnServer('[{{ state() }}, {{ identify.status() }}]', Page)).to.include('[idle, idle]');
  });

  it('a watcher that is subscribed directly opens no port, and does not hold up the page', async () => {
    let opens = 0;
    class Page {
      verdict = toSignal(watchIdentify$(injectSensor()));
    }
    const html = await renderOnServer('[{{ verdict() ?? "nobody" }}]', Page, { name: 'port', open: () => opens++ });
    expect(html).to.include('[nobody]');
    expect(opens).to.equal(0);
  });

  it('any other flow that is subscribed directly says why it cannot run', async () => {
    class Page {
      error = toSignal(info$(injectSensor()).pipe(catchError((error) => of(error))));
    }
    expect(await renderOnServer('{{ error().code }}: {{ error().message }}', Page)).to.include(
      'unsupported: There is no sensor in server-side rendering.',
    );
  });
});
