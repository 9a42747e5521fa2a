import { dot } from '../numerics/vectors';
import { decodeModelFile } from '../model-file/model-file';
import { syntheticExamples } from '../training/examples.fixture';
import { trained } from '../training/trained.fixture';

const untagged = syntheticExamples(40);
const tagged = untagged.map((example, row) => ({ ...example, tags: [row % 2 ? 'code' : 'poem'] }));
const isEnhanced = ({ bytes }) => 'embedding.tagProjection' in decodeModelFile(bytes).stored.arrays;

describe('tag enhancement', () => {
  it('draws prompts of one tag together', async () => {
    const closeness = async (tags) => {
      const { predict } = await trained('forest', { examples: tagged, settings: { tags } });
      return dot((await predict(tagged[0].prompt)).context, (await predict(tagged[2].prompt)).context);
    };
    expect(await closeness('data')).toBeGreaterThan((await closeness('none')) + 0.1);
  });

  it('falls back on clusters when the data has no tags', async () => {
    expect(isEnhanced(await trained('forest', { examples: untagged }))).toBe(true);
  });

  it('asks an LLM for tags, and bears with calls that fail', async () => {
    let calls = 0;
    const askLlm = async () => {
      if (++calls % 5 === 0) throw new Error('busy');
      return { choices: [{ message: { content: calls % 2 ? ' Poetry.' : 'code' } }] };
    };
    expect(isEnhanced(await trained('forest', { examples: untagged, askLlm }))).toBe(true);
    expect(calls).toBe(40);
  });

  it('gives up soon on an LLM that never answers', async () => {
    const askLlm = jest.fn().mockRejectedValue(new Error('connection refused'));
    await expect(trained('forest', { examples: untagged, askLlm })).rejects.toThrow('gave no tags: connection refused');
    // Each question is tried in three forms.
    expect(askLlm.mock.calls.length).toBeLessThan(3 * 15);
  });

  it.each([
    [{ tags: 'data' }, 'needs two or more tags'],
    [{ tags: 'llm' }, '--llm'],
    [{ tags: 'magic' }, 'one of data, llm, clusters, none'],
    [{ tags: 'none', trees: '2.5' }, 'whole number'],
    [{ tags: 'none', trees: '' }, 'from 1 to 1000'],
  ])('refuses %j with the reason', async (settings, reason) => {
    await expect(trained('forest', { examples: untagged, settings })).rejects.toThrow(reason);
  });
});
