/** Runs in the browser. It edits the page in place, so the scroll position, the focus and open rows all stay. */
export const UPDATE_SCRIPT = `
const INTERVAL_MS = 2000;
const TIMEOUT_MS = 5000;
const byId = (id) => document.getElementById(id);
const now = () => clockOf(Date.now() / 1000) + ' UTC';
let heardAt = now();
let latest = 0;
let timer;

/** A list that someone is reading does not move under them. */
const isInUse = (element) =>
  element.hasAttribute('data-holds-still') && element.querySelector('[open], :focus') !== null;

function update(node, fresh, isAsked) {
  if (node.nodeType !== Node.ELEMENT_NODE) return void (node.data !== fresh.data && (node.data = fresh.data));
  if (node.hasAttribute('data-local') || (!isAsked && isInUse(node))) return;
  for (const { name, value } of fresh.attributes)
    if (node.getAttribute(name) !== value && (name !== 'open' || isAsked)) node.setAttribute(name, value);
  if (node.hasAttribute('data-chart')) return;
  const unmatched = [...node.childNodes];
  const pairs = [...fresh.childNodes].map((child) => {
    const at = unmatched.findIndex((old) => old.nodeName === child.nodeName && old.id === child.id);
    return [at < 0 ? undefined : unmatched.splice(at, 1)[0], child];
  });
  for (const old of unmatched) old.remove();
  for (const [at, [old, child]] of pairs.entries()) {
    if (old) update(old, child, isAsked);
    if (node.childNodes[at] !== (old ?? child)) node.insertBefore(old ?? child, node.childNodes[at] ?? null);
  }
}

async function read(path) {
  const response = await fetch(path + location.search, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error('status ' + response.status);
  return response.text();
}

async function refresh(isAsked = false) {
  clearTimeout(timer);
  const turn = ++latest;
  const replies = await Promise.all([read(location.pathname), read('history')]).catch(() => undefined);
  if (turn !== latest) return;
  timer = setTimeout(() => document.hidden || refresh(), INTERVAL_MS);
  const gone = replies ? '' : 'The router has not answered since ' + heardAt + ', so everything below is out of date. Trying again.';
  if (byId('gone').textContent !== gone) byId('gone').textContent = gone;
  if (!replies) return void (byId('updated').textContent = 'Last updated at ' + heardAt + '.');

  const fresh = new DOMParser().parseFromString(replies[0], 'text/html');
  update(document.querySelector('main'), fresh.querySelector('main'), isAsked);
  document.title = fresh.title;
  heardAt = now();
  const isHeld = byId('requests') && isInUse(byId('requests'));
  byId('updated').textContent = 'Updated at ' + heardAt + '.' + (isHeld ? ' The list of requests holds still while you are in it, or a row is open.' : '');
  drawCharts(JSON.parse(replies[1]));
}

function select(name, value) {
  const url = new URL(location.href);
  if (value) url.searchParams.set(name, value);
  else url.searchParams.delete(name);
  history.replaceState(null, '', url);
  refresh(true);
}

addEventListener('change', ({ target }) => target.id === 'workload' && select('workload', target.value));
addEventListener('submit', (event) => {
  event.preventDefault();
  // A whole id lets its holder give feedback, so it stays out of the address bar.
  select('id', byId('decision-id').value.trim().slice(-event.target.dataset.idEnd));
});
document.addEventListener('visibilitychange', () => document.hidden || refresh());
refresh();
`;
