import { testConfig } from '../../crds/config.fixture';
import { adaptationFor, learnAdaptations, readapt } from './adaptation';
import { readCall } from './call';
import { chat } from './dialects';
import { readUpstreamError } from './upstream-error';

const config = testConfig({ only: {} });
const ask = (content: string) => {
  const body = { messages: [{ role: 'user', content }], stream: true, max_tokens: 5 };
  return readCall(chat, Buffer.from(JSON.stringify(body)), { headers: {} }, config);
};

describe.each([
  ['Unknown parameter: stream_options', { addUsage: false, renameCap: false }],
  ["Use 'max_completion_tokens' instead.", { addUsage: true, renameCap: true }],
])('a server that says %s', (message, adapted) => {
  const usual = { addUsage: true, renameCap: false };
  const error = readUpstreamError(400, {}, JSON.stringify({ error: { message } }));
  function succeedAdapted(content: string, adaptations = new Set<string>()) {
    const server = { config: config.backends[0], adaptations };
    const adaptation = readapt(ask(content), adaptationFor(ask(content), server), error, server)!;
    expect(adaptation).toMatchObject(adapted);
    expect(readapt(ask(content), adaptation, error, server)).toBeUndefined();
    expect(adaptationFor(ask('hi'), server)).toEqual(usual);
    learnAdaptations(ask(content), adaptation, server);
    return adaptationFor(ask('hi'), server);
  }

  it('is believed once the adapted request has succeeded', () => {
    expect(succeedAdapted('hi')).toEqual(adapted);
  });

  it('is not believed when it may be quoting the caller', () => {
    expect(succeedAdapted(message)).toEqual(usual);
  });

  it('is not believed when it has taken the usual form from another caller', () => {
    const adaptations = new Set<string>();
    learnAdaptations(ask('hi'), usual, { config: config.backends[0], adaptations });
    expect(succeedAdapted('odd', adaptations)).toEqual(usual);
  });
});
