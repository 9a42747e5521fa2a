// The review page and its API. They are on the HTTP port, which can have TLS, and are not served through a gateway.
import { parseJsonObject } from '../../apis/call';
import { invalid } from '../../apis/conversation';
import { chat } from '../../apis/dialects';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { jsonReply, type Reply } from '../../dispatch/reply';
import { type Choice, CHOICES } from '../../quality/review/review-queue';
import type { ApiRoute } from '../api-routes';

const PRIVATE = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

const withReviewKey: ApiRoute['authorize'] = ({ clientKeys }, headers) => clientKeys.admitReviewer(headers);

/** It holds no data. Its script asks for the key, and then calls the API. */
const page: ApiRoute = {
  dialect: chat,
  authorize: ({ clientKeys }) => clientKeys.requireReviewKey(),
  async answer() {
    const { CONTENT_POLICY, REVIEW_PAGE } = await import('./review-page.js');
    const headers = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': CONTENT_POLICY };
    return { status: 200, headers: { ...headers, ...PRIVATE }, body: REVIEW_PAGE };
  },
};

const next: ApiRoute = {
  dialect: chat,
  authorize: withReviewKey,
  async answer(dispatcher, _, { query }) {
    const { pair = null, waiting } = await dispatcher.core.nextReview(new URLSearchParams(query).get('reviewer') ?? '');
    return privateJson({ pair, waiting, ...progress(dispatcher) });
  },
};

const choose: ApiRoute = {
  dialect: chat,
  authorize: withReviewKey,
  async answer({ core }, body) {
    const { id, choice } = parseJsonObject(body).body;
    if (typeof id !== 'string') throw invalid('id', 'must be the id of a pair from GET /v1/reviews/next');
    if (typeof choice !== 'string' || !Object.hasOwn(CHOICES, choice))
      throw invalid('choice', `must be one of ${Object.keys(CHOICES).join(', ')}`);
    return privateJson({ accepted: true, judge: await core.review(id, choice as Choice) });
  },
};

const ROUTES = new Map([
  ['GET /review', page],
  ['GET /v1/reviews/next', next],
  ['POST /v1/reviews', choose],
]);

export function reviewRouteOf(method: string, target: string): ApiRoute | undefined {
  return target.includes('/review') ? ROUTES.get(`${method} ${target.split('?')[0]}`) : undefined;
}

/** What the reviews so far have bought. */
function progress({ core }: Dispatcher): object {
  const { teaching, servedQuality } = core.status();
  return { reviews: teaching?.reviews && { ...teaching.reviews, cost: teaching.expected.cost }, servedQuality };
}

function privateJson(value: object): Reply {
  const reply = jsonReply(value);
  return { ...reply, headers: { ...reply.headers, ...PRIVATE } };
}
