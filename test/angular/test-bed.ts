// These tests run twice, without zone.js and with it. Both it and Angular's DOM patch globals, so they have their own process.
import '@angular/compiler';
import { Component, PLATFORM_ID, provideZoneChangeDetection, provideZonelessChangeDetection } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule } from '@angular/platform-browser/testing';
import { INITIAL_CONFIG, platformServer, ServerModule } from '@angular/platform-server';

export const changeDetection = () =>
  'Zone' in globalThis ? provideZoneChangeDetection() : provideZonelessChangeDetection();

/** Sets up TestBed for one `describe`. It borrows the server's DOM, and says that it is a browser. */
export function useTestBed() {
  before(() => {
    const platform = platformServer([{ provide: INITIAL_CONFIG, useValue: {} }]);
    TestBed.initTestEnvironment([BrowserTestingModule, ServerModule], platform);
  });
  beforeEach(() => provide(changeDetection(), { provide: PLATFORM_ID, useValue: 'browser' }));
  afterEach(() => TestBed.resetTestingModule());
  after(() => {
    TestBed.platform.destroy();
    TestBed.resetTestEnvironment();
  });
}

export const provide = (...providers) => TestBed.configureTestingModule({ providers });

/** Creates a component that is rendered whenever Angular sees fit, as in an app. */
export function render(metadata, type) {
  const fixture = TestBed.createComponent(Component(metadata)(type));
  fixture.autoDetectChanges();
  return fixture;
}
