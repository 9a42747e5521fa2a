import { type ServeOptions, startServe, type TestRouter } from '../harness';

export function startFleet(size: number, options: ServeOptions): Promise<TestRouter[]> {
  return Promise.all(Array.from({ length: size }, () => startServe(options)));
}

/** One reading from each router. */
export function metricOf(routers: TestRouter[], name: string, labels?: Record<string, string>) {
  return Promise.all(routers.map((router) => router.metric(`signalbox_${name}`, labels)));
}

/** Sends `count` requests at once, to each router in turn. */
export function burst(routers: TestRouter[], count: number, fields?: object, init?: RequestInit) {
  return Promise.all(
    Array.from({ length: count }, (_, at) => routers[at % routers.length].chat(`Question ${at}`, fields, init)),
  );
}
