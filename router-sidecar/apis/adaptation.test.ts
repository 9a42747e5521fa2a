import { testConfig } from '../../crds/config.fixture';
import { adaptationFor, learnAdaptations, learnFromReply, readapt } from './adaptation';
import { readCall } from './call';
import { emptyTally } from './dialect';
import { chat, responses } from './dialects';
import { rewriteBody } from './rewrite-body';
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

describe('a translated request', () => {
  const translating = testConfig({ only: { apis: ['chat'] } }, { translateApis: true });
  const tools = [{ type: 'function', name: 'f' }];
  const effort = (level: string) => ({ reasoning: { effort: level } });

  /** Gives a function that sends a request until the server takes it, and gives every body that was sent. */
  function serverThat(complain: (body: any) => string | false, adaptations = new Set<string>()) {
    const server = { config: translating.backends[0], adaptations };
    return (fields: object): any[] => {
      const call = readCall(
        responses,
        Buffer.from(JSON.stringify({ input: 'hi', ...fields })),
        { headers: {} },
        translating,
      );
      const sent = [];
      for (let form: any = adaptationFor(call, server); form;) {
        sent.push(JSON.parse(rewriteBody(form.translated, { backend: server.config, ...form }).toString()));
        const message = complain(sent.at(-1));
        if (!message) learnAdaptations(call, form, server);
        form =
          message && readapt(call, form, readUpstreamError(400, {}, JSON.stringify({ error: { message } })), server);
      }
      return sent;
    };
  }
  const efforts = (bodies: any[]) => bodies.map((body) => body.reasoning_effort);

  it('gives up only the level of effort that was refused, and only beside tools if that is where', () => {
    const send = serverThat((body) => body.tools && body.reasoning_effort === 'high' && 'Bad reasoning effort');
    expect(efforts(send({ tools, ...effort('high') }))).toEqual(['high', undefined]);
    expect(efforts(send({ tools, ...effort('high') }))).toEqual([undefined]);
    expect(efforts([...send({ tools, ...effort('low') }), ...send(effort('high'))])).toEqual(['low', 'high']);
  });

  it('turns reasoning off for a model that takes tools in no other way', () => {
    const send = serverThat((body) => body.reasoning_effort !== 'none' && 'Function tools with reasoning_effort fail');
    expect(efforts(send({ tools, ...effort('high') }))).toEqual(['high', undefined, 'none']);
  });

  it.each(['Budget 0 is invalid.', 'No.'])('keeps reasoning off by other means after %j', (complaint) => {
    const sent = serverThat((body) => body.reasoning_effort === 'none' && complaint)(effort('none'));
    const switches = { thinking: { type: 'disabled' }, chat_template_kwargs: { enable_thinking: false } };
    expect(sent).toMatchObject([{ reasoning_effort: 'none' }, { reasoning_effort: 'low', ...switches }]);
  });

  it('reaches a server that takes no control of reasoning, and does not say so', () => {
    const sent = serverThat((body) => Object.keys(body).length > 2 && 'No.')(effort('none'));
    expect(Object.keys(sent.at(-1))).toEqual(['messages', 'model']);
  });

  it('returns reasoning under the name that the server writes it in', () => {
    const adaptations = new Set<string>();
    learnFromReply({ ...emptyTally(), reasoningField: 'reasoning' }, Infinity, {
      config: translating.backends[0],
      adaptations,
    });
    const input = [
      { type: 'reasoning', summary: [{ text: 'Hmm' }] },
      { role: 'assistant', content: 'So' },
    ];
    const [{ messages }] = serverThat(() => false, adaptations)({ input });
    expect(messages).toEqual([{ role: 'assistant', content: 'So', reasoning: 'Hmm' }]);
  });

  it('lowers a cap to the window that the server names, but only when that leaves ample room', () => {
    const caps = (window: number) =>
      serverThat(
        ({ max_tokens: cap }) => cap > window - 500 && `You asked for ${cap} tokens, beyond the context of ${window}.`,
      )({ max_output_tokens: 32_000 }).map((body) => body.max_tokens);
    expect(caps(16_384)).toEqual([32_000, 15_866]);
    expect(caps(2048)).toHaveLength(1);
  });

  it('is sent once when there is nothing to give up', () => {
    expect(serverThat(() => 'No.')({})).toHaveLength(1);
  });
});

it('repeats the cap under its older name for a server that has answered past it', () => {
  const server = { config: config.backends[0], adaptations: new Set<string>() };
  const repeatsAfter = (outputTokens: number) => {
    learnFromReply({ ...emptyTally(), outputTokens }, 50, server);
    return adaptationFor(ask('hi'), server).repeatCap;
  };
  expect([repeatsAfter(51), repeatsAfter(500)]).toEqual([undefined, true]);
});
