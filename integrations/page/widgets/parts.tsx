import type { ComponentChildren, VNode } from 'preact';
import { explain } from '../door/advice.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { link$ } from '../door/live.js';
import { Alert } from './form.js';

interface CardProps {
  readonly title: string;
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, actions, children }: CardProps): VNode {
  return (
    <section class="card stack" aria-label={title}>
      <div class="head">
        <h2 tabIndex={-1}>{title}</h2>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** In place of an answer that has not come, or that is a refusal. */
export function Waiting({ error }: { readonly error?: unknown }): VNode {
  return error === undefined ? <p class="muted">Loading…</p> : <Alert text={explain(error)} />;
}

export function LostDoor(): VNode | null {
  return useLatest(() => link$) === 'lost' ? (
    <p class="banner bad lost" role="alert">
      <strong>No connection.</strong> This page has lost the door, and may be out of date. It keeps trying.
    </p>
  ) : null;
}

export function NoPeople(): VNode {
  return (
    <Card title="This door has no list of people">
      <p>
        It opens for every finger in its reader, and knows no names, groups or dates. Whoever set it up can give it a
        list.
      </p>
    </Card>
  );
}

export function FollowerNote(): VNode | null {
  const { canEdit, state } = useDoor();
  return canEdit ? null : (
    <p class="banner">
      This door follows {state.leader === undefined ? "the site's leading door" : `the door ${state.leader}`}. People
      and groups are changed on the leader's page.
    </p>
  );
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

export function download(name: string, parts: BlobPart[]): void {
  const href = URL.createObjectURL(new Blob(parts, { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
