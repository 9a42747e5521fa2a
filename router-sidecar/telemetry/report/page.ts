import { type Content, Markup, markup } from './markup';

const STYLE = new Markup(`
:root { --page: #fff; --ink: #1c2430; --muted: #566273; --line: #dde2e9; --panel: #f5f7fa; --accent: #0b62c4; }
@media (prefers-color-scheme: dark) {
  :root.dark { --page: #12161c; --ink: #e3e8ef; --muted: #9aa6b6; --line: #2b3440; --panel: #1b222b; --accent: #6db3ff; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 system-ui, sans-serif; }
main { max-width: 960px; margin: 0 auto; padding: 32px 20px 64px; }
h1 { font-size: 1.75rem; line-height: 1.2; margin: 0 0 6px; }
h2 { font-size: 1.2rem; margin: 40px 0 6px; }
p { margin: 6px 0 12px; overflow-wrap: anywhere; }
.note { color: var(--muted); font-size: 0.9rem; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 12px; margin: 20px 0; }
.card { background: var(--panel); border-radius: 8px; padding: 14px 16px; font-size: 0.9rem; }
.card strong { display: block; font-size: 1.9rem; line-height: 1.2; color: var(--accent); }
.card .note { display: block; font-size: 0.8rem; margin-top: 4px; }
.scroll { overflow-x: auto; }
.scroll svg { display: block; width: 100%; min-width: 640px; height: auto; }
table { border-collapse: collapse; width: 100%; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; border-bottom: 1px solid var(--line); text-align: left; }
th { color: var(--muted); font-weight: 600; vertical-align: bottom; }
.figure { text-align: right; }
td.figure { white-space: nowrap; }
pre { background: var(--panel); border-radius: 8px; padding: 14px 16px; overflow-x: auto; font-size: 0.85rem; }
`);

const INERT = markup`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`;

export interface Card {
  value: string;
  label: string;
  note?: string;
}

/** By default one file, which loads nothing and runs nothing. A page with SVG charts is light only, since their colours are fixed. */
export function htmlPage(
  title: string,
  body: Content,
  schemes: 'light' | 'light dark' = 'light',
  head = INERT,
): string {
  return markup`<!doctype html>
<html lang="en" class="${schemes}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="${schemes}">
<title>${title}</title>
<style>${STYLE}</style>
${head}
</head>
<body><main>
<h1>${title}</h1>
${body}
</main></body>
</html>
`.text;
}

export function section(heading: string, note: string, ...content: Content[]): Markup {
  return markup`<section><h2>${heading}</h2><p class="note">${note}</p>${content}</section>\n`;
}

export function cards(items: Card[]): Markup {
  const card = ({ value, label, note }: Card): Markup =>
    markup`<div class="card"><strong>${value}</strong>${label}<span class="note">${note}</span></div>`;
  return markup`<div class="cards">${items.map(card)}</div>`;
}
