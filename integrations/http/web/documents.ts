// The two HTML documents. Hono's template escapes every value.

import { html } from '../hono.js';

type Html = ReturnType<typeof html>;

/** Every address is relative, so that a proxy can serve the page under any path. */
function documentOf(title: string, body: Html): Html {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="icon.svg" />
        <link rel="stylesheet" href="style.css" />
      </head>
      <body>
        ${body}
      </body>
    </html>`;
}

export function pageOf(door: string, session: string, proof: string): Html {
  return documentOf(
    `Door ${door}`,
    html`<noscript>This page needs JavaScript.</noscript>
      <div id="app" data-session="${session}"></div>
      <script type="module" src="app.js?proof=${proof}"></script>`,
  );
}

export function formOf(proof: string, problem = ''): Html {
  return documentOf(
    'Sign in to the door',
    html`<main class="sign-in">
      <form method="post" class="card stack">
        <span class="mark"></span>
        <h1>Sign in to the door</h1>
        <label class="field">
          Password
          <input name="password" type="password" autocomplete="current-password" required autofocus />
        </label>
        <input type="hidden" name="proof" value="${proof}" />
        ${problem && html`<p class="bad" role="alert">${problem}</p>`}
        <button class="primary">Sign in</button>
      </form>
    </main>`,
  );
}
