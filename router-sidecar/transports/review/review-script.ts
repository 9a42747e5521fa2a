/** Runs in the reviewer's browser. Prompts and answers reach the page through `textContent` alone. */
export const SCRIPT = `
const byId = (id) => document.getElementById(id);
const percent = (share, digits = 0) => (100 * share).toFixed(digits) + '%';
const counted = (count, noun) => count + ' ' + noun + (count === 1 ? '' : 's');
const reviewer = (sessionStorage.reviewer ??= Math.random().toString(36).slice(2));
const MOST_EXAMPLES = 20;
const FINDINGS = { a: 'only A good', b: 'only B good', both: 'both good', neither: 'neither good' };
const VERDICTS = { a: 'A better', b: 'B better', same: 'them the same', tied: 'them different but equally good' };
let reviewed = 0;
let shownId;
let timer;

async function call(path, body) {
  const headers = { authorization: 'Bearer ' + sessionStorage.getItem('key'), 'content-type': 'application/json' };
  const response = await fetch(path, { method: body ? 'POST' : 'GET', headers, body: body && JSON.stringify(body) });
  const reply = await response.json();
  if (response.ok) return reply;
  if (response.status === 401) sessionStorage.removeItem('key');
  throw new Error(reply.error.message);
}

function element(tag, textContent, className = '') {
  return Object.assign(document.createElement(tag), { textContent, className, dir: 'auto' });
}

function partsOf({ text, toolCalls = [] }) {
  const calls = toolCalls.flatMap((tool) => [element('h3', 'Calls ' + tool.name), element('pre', tool.arguments, 'code')]);
  return text || calls.length === 0 ? [element('pre', text || '(nothing)'), ...calls] : calls;
}

function showPair({ id, conversation, tools, schema, a, b }) {
  const extra = (title, json) => (json ? [element('h3', title), element('pre', json, 'code')] : []);
  const turns = conversation.flatMap((turn) => [element('h3', turn.role), ...partsOf(turn)]);
  byId('task').replaceChildren(...extra('Tools on offer', tools), ...extra('Required format', schema), ...turns);
  byId('a').replaceChildren(...partsOf(a));
  byId('b').replaceChildren(...partsOf(b));
  byId('task').scrollTop = byId('task').scrollHeight;
  scrollTo(0, 0);
  shownId = id;
}

function progressOf({ waiting, reviews, servedQuality: quality }) {
  const sentences = [counted(waiting, 'pair') + ' waiting. You have reviewed ' + reviewed + '.'];
  if (reviews) {
    const { byPeople, byModel, cost, costWithout, forecast } = reviews;
    const others = byModel ? ' and ' + byModel + ' by a model' : '';
    sentences.push('The router takes reviews in batches, and so far uses ' + byPeople + ' by people' + others + '.');
    sentences.push('Serving is expected to cost ' + percent(cost) + " of the reference model's price.");
    if (byPeople + byModel > 0) sentences.push('Without reviews it would cost ' + percent(costWithout) + '.');
    if (forecast) sentences.push('The forecast after ' + forecast.reviews + ' more is ' + percent(forecast.cost) + '.');
  }
  if (quality) {
    const [value, low, high] = [quality.value, quality.low, quality.high].map((share) => percent(share, 1));
    sentences.push('The quality served is ' + value + " of the reference's (between " + low + ' and ' + high + ').');
  }
  return sentences.join(' ');
}

async function showNext(notice = '') {
  clearTimeout(timer);
  let reply;
  try {
    if (sessionStorage.getItem('key')) reply = await call('v1/reviews/next?reviewer=' + reviewer);
  } catch (error) {
    notice = error.message;
  }
  const isSignedIn = Boolean(sessionStorage.getItem('key'));
  byId('sign-in').hidden = isSignedIn;
  byId('pair').hidden = !reply?.pair;
  byId('progress').textContent = reply ? progressOf(reply) : '';
  byId('notice').textContent = notice || (reply && !reply.pair ? 'Nothing to review now. New pairs will appear here.' : '');
  if (reply?.pair) showPair(reply.pair);
  else if (isSignedIn) timer = setTimeout(showNext, 5000);
  else byId('key').focus();
}

/** The judge's verdict is shown only once the person has given theirs. The text lives on in this tab alone. */
function keepExample(choice, judge) {
  const example = document.createElement('details');
  const summary = element('summary', 'You found ' + FINDINGS[choice] + '. The judge found ' + VERDICTS[judge] + '.');
  const copyOf = (id, title) => [element('h3', title), ...byId(id).cloneNode(true).childNodes];
  example.append(summary, ...byId('task').cloneNode(true).childNodes, ...copyOf('a', 'Answer A'), ...copyOf('b', 'Answer B'));
  byId('examples').prepend(example);
  byId('examples').children[MOST_EXAMPLES]?.remove();
  byId('reviewed').hidden = false;
}

async function choose(choice) {
  const id = shownId;
  if (!id) return;
  shownId = undefined;
  await call('v1/reviews', { id, choice }).then(
    ({ judge }) => {
      reviewed++;
      keepExample(choice, judge);
      return showNext();
    },
    (error) => showNext('Your last choice was not counted. ' + error.message),
  );
}

byId('sign-in').addEventListener('submit', (event) => {
  event.preventDefault();
  const key = byId('key').value.trim();
  byId('key').value = '';
  if (/[^ -~]/.test(key)) return showNext('A review key has only ASCII characters.');
  sessionStorage.setItem('key', key);
  showNext();
});

for (const button of document.querySelectorAll('[data-choice]')) {
  button.addEventListener('click', () => {
    button.blur();
    choose(button.dataset.choice);
  });
  // A key that is held down must not answer pairs that nobody has read.
  addEventListener('keydown', ({ key, repeat, ctrlKey, metaKey, altKey }) => {
    if (key === button.ariaKeyShortcuts && !(repeat || ctrlKey || metaKey || altKey)) choose(button.dataset.choice);
  });
}

showNext();
`;
