import { type Content, type Markup, markup } from '../report/markup';
import { htmlPage } from '../report/page';
import { htmlTable, type Table } from '../report/table';
import type { RecentRequest, Selection } from './activity';
import { titleOf, type Topic, topicsOf } from './answers';
import { chartsOf } from './charts';
import { decisionList } from './decision-list';
import type { Answer, Overview } from './overview';

/** The rest of a longer table is folded away. */
const ROWS_IN_SIGHT = 12;

const HEAD = markup`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; base-uri 'none'; form-action 'none'">
<link rel="stylesheet" href="page.css">
<script src="page.js" defer></script>`;

const idOf = (question: string): string => question.toLowerCase().replace(/\W+/g, '-').replace(/-$/, '');

/** The whole page. Its script fetches it again every few seconds, and changes only what differs. */
export function statusPage(overview: Overview, selection: Selection, requests: RecentRequest[]): string {
  const topics = Object.entries(topicsOf(overview)) as [Topic, Answer[]][];
  const sections = topics.map(([topic, [main, ...further]]) => {
    const content =
      topic === 'decisions'
        ? [words(main), decisionList(requests, selection)]
        : [words(main), chartsOf(topic, overview, selection.workload), table(main), further.map(furtherAnswer)];
    return markup`<section id="${topic}"><h2>${main.question}</h2>${content}</section>\n`;
  });
  const headlines = topics.flatMap(([topic, [main]]) => (main.short ? [headline(topic, main)] : []));
  const body = [
    markup`<p id="gone" role="alert" data-local></p><p id="updated" class="note" data-local></p>`,
    markup`<nav id="headlines" class="cards" aria-label="Summary">${headlines}</nav>`,
    workloadChoice(overview, selection),
    sections,
  ];
  return htmlPage(titleOf(overview), body, 'light dark', HEAD);
}

function headline(topic: Topic, { question, short = '' }: Answer): Markup {
  const tone = /^No$|missed/.test(short) ? 'bad' : /^Partly$|^-/.test(short) && 'warn';
  return markup`<a class="card" href="#${topic}">${question}<strong class="${tone}">${short}</strong></a>`;
}

function workloadChoice({ workloads = [] }: Overview, selection: Selection): Content {
  const options = workloads.map(
    ({ workload }) => markup`<option ${workload === selection.workload && 'selected'}>${workload}</option>`,
  );
  return (
    options.length > 0 &&
    markup`<p id="workload-choice"><label for="workload">Show charts and requests for</label> <select id="workload"><option value="">all workloads</option>${options}</select></p>`
  );
}

function furtherAnswer(answer: Answer): Markup {
  const { question, short } = answer;
  return markup`<section id="${idOf(question)}"><h3>${question} <span class="short">${short}</span></h3>${words(answer)}${table(answer)}</section>`;
}

function words({ question, sentences, scope }: Answer): Markup {
  const paragraphs = sentences.map((text) => markup`<p>${text}</p>`);
  return markup`<div id="${idOf(question)}-words">${paragraphs}${scope && markup`<p class="note">${scope}</p>`}</div>`;
}

function table({ question, table: whole }: Answer): Content {
  if (!whole) return undefined;
  const part = (rows: Table['rows']): Markup => htmlTable({ ...whole, rows });
  const rest = whole.rows.slice(ROWS_IN_SIGHT);
  const folded = rest.length > 0 && markup`<details><summary>${rest.length} more rows</summary>${part(rest)}</details>`;
  return markup`<div id="${idOf(question)}-table">${part(whole.rows.slice(0, ROWS_IN_SIGHT))}${folded}</div>`;
}
