import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { policySpec } from '../../../crds/schema/combinations';
import { GOLDEN_BYTES } from '../../../predictors/model-file/golden-model.fixture';
import { decodeModelFile, encodeModelFile, sha256Hex } from '../../../predictors/model-file/model-file';
import { ModelProvider } from './model-provider';

const download = jest.fn();
jest.doMock('./download', () => ({ download }));

const folder = mkdtempSync(join(tmpdir(), 'models '));
const path = join(folder, 'chat.sbx');
const url = pathToFileURL(path).href;
const RENAMED = encodeModelFile({ ...decodeModelFile(GOLDEN_BYTES), models: ['first model', 'second model'] });
const stored = new Map<string, Uint8Array>();
let provider: ModelProvider;

const load = (predictor?: object) => provider.load(policySpec.parse({ backendSelector: {}, predictor }));

beforeEach(() => {
  writeFileSync(path, GOLDEN_BYTES);
  download.mockReset();
  provider = new ModelProvider({ ask: jest.fn(), fetchStored: async (name) => stored.get(name), encoderDir: folder });
});
afterEach(() => provider.close());
afterAll(() => rmSync(folder, { recursive: true }));

it('gives one untrained model to a policy that names none', async () => {
  const [first, second] = await Promise.all([load(), load()]);
  expect(first.predictor.models).toEqual([]);
  expect(second).toBe(first);
});

it.each<[string, string, (bytes: Uint8Array) => unknown]>([
  ['a file', url, (bytes) => writeFileSync(path, bytes)],
  ['Redis', 'redis://chat', (bytes) => stored.set('chat', Buffer.from(bytes))],
])('follows the content of %s, through a bad version', async (_, url, put) => {
  const poll = () => load({ model: { url } });
  put(GOLDEN_BYTES);
  const first = await poll();
  put(GOLDEN_BYTES);
  expect(await poll()).toBe(first);
  put(RENAMED.subarray(0, 500));
  await expect(poll()).rejects.toThrow(`${url}: the model file is damaged`);
  await expect(poll()).rejects.toThrow('damaged');
  put(RENAMED);
  expect((await poll()).predictor.models).toEqual(['first model', 'second model']);
});

it('downloads a pinned file once', async () => {
  download.mockResolvedValue(GOLDEN_BYTES);
  const model = { url: 'https://localhost/chat.sbx', sha256: sha256Hex(GOLDEN_BYTES) };
  expect(await load({ model })).toBe(await load({ model }));
  expect(download).toHaveBeenCalledTimes(1);
});

it('retries a failed download only after a pause, and keeps its signature out of the error', async () => {
  download.mockResolvedValueOnce(RENAMED).mockResolvedValue(GOLDEN_BYTES);
  const model = { url: 'https://me:key@localhost/chat.sbx?signature=secret', sha256: sha256Hex(GOLDEN_BYTES) };
  await expect(load({ model })).rejects.toThrow(`https://localhost/chat.sbx: its SHA-256 is ${sha256Hex(RENAMED)}`);
  await expect(load({ model })).rejects.toThrow('SHA-256');
  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
  expect((await load({ model })).predictor.kind).toBe('standard');
  clock.mockRestore();
});

it.each([
  ['no such file', { model: { url: `${url}.missing` } }],
  ['not a regular file', { model: { url: pathToFileURL(folder).href } }],
  ['the path must be absolute', { model: { url: 'file://models/chat.sbx' } }],
  ['signalbox model push', { model: { url: 'redis://absent' } }],
  ['holds the predictor standard, but predictor.kind is forest', { model: { url }, kind: 'forest' }],
  ['the lexical encoder, but predictor.encoder is onnx', { model: { url }, encoder: 'onnx' }],
  ['signalbox encoder pull', { encoder: 'onnx' }],
])('says "%s"', async (message, predictor) => {
  await expect(load(predictor)).rejects.toThrow(message);
});
