// The page that `serve --web` serves. It runs in a browser, and knows the door only by its requests and events.

import { render } from 'preact';
import { App } from './app.js';

render(<App />, document.getElementById('app') ?? document.body);
