import { createHash } from 'node:crypto';
import { SCRIPT } from './review-script';

const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1c2430; --muted: #566273; --line: #dde2e9; --panel: #f5f7fa; --accent: #0b62c4; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12161c; --ink: #e3e8ef; --muted: #9aa6b6; --line: #2b3440; --panel: #1b222b; --accent: #6db3ff; }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 system-ui, sans-serif; }
main { max-width: 1100px; margin: 0 auto; padding: 24px 20px; }
h1 { font-size: 1.5rem; margin: 0 0 6px; }
h2 { font-size: 1.05rem; margin: 20px 0 6px; }
h3, #progress { color: var(--muted); font-size: 0.9rem; font-weight: 400; margin: 8px 0 2px; }
#notice { color: var(--accent); font-weight: 600; min-height: 1.5em; margin: 8px 0; }
pre { background: var(--panel); border-radius: 8px; padding: 12px 14px; margin: 0; font: inherit; white-space: pre-wrap; overflow-wrap: anywhere; }
pre.code { font: 0.85rem/1.5 ui-monospace, monospace; }
#task { max-height: 45vh; overflow-y: auto; }
.answers { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(320px, 100%), 1fr)); gap: 0 20px; }
.choices { position: sticky; bottom: 0; display: flex; flex-wrap: wrap; gap: 10px; padding: 16px 0; margin-top: 12px; background: var(--page); }
.choices button { flex: 1 1 150px; }
button, input { font: inherit; color: inherit; background: var(--page); border: 1px solid var(--muted); border-radius: 8px; padding: 8px 14px; }
button:hover { border-color: var(--accent); cursor: pointer; }
summary { cursor: pointer; padding: 6px 0; }
kbd { color: var(--accent); font: inherit; font-weight: 700; margin-right: 6px; }
`;

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** Only the page's own script runs, and it can neither write markup nor reach another host. */
export const CONTENT_POLICY = [
  "default-src 'none'",
  `script-src ${hashOf(SCRIPT)}`,
  `style-src ${hashOf(STYLE)}`,
  "connect-src 'self'",
  "form-action 'none'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

export const REVIEW_PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Signalbox reviews</title>
<style>${STYLE}</style>
</head>
<body><main>
<h1>Which answers would serve the user well?</h1>
<p id="progress"></p>
<p id="notice" role="status"></p>
<form id="sign-in" hidden>
<label>Review key <input id="key" type="password" autocomplete="current-password" required></label>
<button>Start</button>
</form>
<div id="pair" hidden>
<h2>The request</h2>
<div id="task" tabindex="0"></div>
<div class="answers">
<section><h2>Answer A</h2><div id="a"></div></section>
<section><h2>Answer B</h2><div id="b"></div></section>
</div>
<div class="choices">
<button data-choice="a" aria-keyshortcuts="1"><kbd>1</kbd> Only A is good</button>
<button data-choice="b" aria-keyshortcuts="2"><kbd>2</kbd> Only B is good</button>
<button data-choice="both" aria-keyshortcuts="3"><kbd>3</kbd> Both are good</button>
<button data-choice="neither" aria-keyshortcuts="4"><kbd>4</kbd> Neither is good</button>
</div>
</div>
<section id="reviewed" hidden><h2>Your reviews beside the judge's verdicts</h2><div id="examples"></div></section>
</main>
<script>${SCRIPT}</script>
</body>
</html>
`;
