import { dollars, fixed } from '../report/format';
import { type Markup, markup } from '../report/markup';
import { ID_END_LENGTH, KEPT_REQUESTS, type RecentRequest, type Selection } from './activity';
import { describeReason } from './reason';
import { timeOf } from './scope';

/** The search form, and the requests that it or the choice of a workload has left. */
export function decisionList(requests: RecentRequest[], { id, workload }: Selection): Markup {
  let none = workload ? `None of this router's last ${KEPT_REQUESTS} requests was of that workload.` : '';
  if (id)
    none = `None of this router's last ${KEPT_REQUESTS} requests has that id. It may be older or still running, or another router may have served it.`;
  return markup`<form id="search" role="search" data-id-end="${ID_END_LENGTH}">
<label for="decision-id">Decision id, from the reply's x-signalbox-decision header</label>
<input id="decision-id" type="search" value="${id}" autocomplete="off" spellcheck="false"> <button>Find</button>
</form>
<p id="found" role="status">${requests.length === 0 ? none : id && 'Found it.'}</p>
<div id="requests" data-holds-still>${requests.map((request) => row(request, Boolean(id)))}</div>`;
}

function row(request: RecentRequest, isOpen: boolean): Markup {
  const { at, idEnd, backend, result, workload, inputTokens, outputTokens, costUsd, durationSeconds, forecast } =
    request;
  const facts = [
    workload && `Its workload was ${workload}.`,
    `It had ${inputTokens} tokens in and ${outputTokens} out, took ${fixed(durationSeconds, 2)} s, and cost ${dollars(costUsd)}.`,
    `The forecast was a quality of ${fixed(forecast.quality, 2)} for ${dollars(forecast.costUsd)}.`,
  ];
  return markup`<details id="request-${idEnd}" class="request" ${isOpen && 'open'}><summary><time>${timeOf(at)} UTC</time> <code>…${idEnd}</code> <b>${backend}</b> <span class="${result === 'failed' && 'bad'}">${result}</span> <span class="note">${describeReason(request)}</span></summary><p>${facts.filter(Boolean).join(' ')}</p></details>\n`;
}
