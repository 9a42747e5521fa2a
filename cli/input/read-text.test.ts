import { gzipSync } from 'node:zlib';
import { useFiles } from './files.fixture';
import { readWholeText } from './read-text';

const write = useFiles();
const TEXT = 'prompt\nJanet’s café, 猫 and 🙂\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

afterEach(() => delete process.env.SIGNALBOX_INPUT_ENCODING);

test.each([
  ['UTF-8 with a mark', `\ufeff${TEXT}`],
  ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE with no mark', utf16(TEXT)],
  ['UTF-16BE with no mark', utf16(TEXT).swap16()],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['gzip', gzipSync(TEXT)],
])('%s reads as the clean text', async (_, content) => {
  expect(await readWholeText(write(content))).toBe(TEXT);
});

test('a character or a CRLF that straddles two chunks stays whole', async () => {
  const padding = 'x'.repeat(65_535);
  expect(await readWholeText(write(`${padding}\r\ny`))).toBe(`${padding}\ny`);
  expect(await readWholeText(write(`${padding}猫`))).toBe(`${padding}猫`);
});

test('a legacy code page is refused by line, and read once it is named', async () => {
  const path = write(Buffer.from(`${'plain\n'.repeat(20_000)}Janet\x92s caf\xe9\n`, 'latin1'));
  await expect(readWholeText(path)).rejects.toThrow(/line 20001: .*UTF-8.*SIGNALBOX_INPUT_ENCODING/);
  process.env.SIGNALBOX_INPUT_ENCODING = 'windows-1252';
  expect((await readWholeText(path)).slice(-13)).toBe('Janet’s café\n');
});

test.each([
  ['PK\x03\x04rest', 'save it as CSV'],
  ['PAR1rest', 'Parquet'],
  [gzipSync(TEXT).subarray(0, 20), 'unexpected end of file'],
])('a file that is not text is named for what it is (%#)', async (content, message) => {
  await expect(readWholeText(write(content))).rejects.toThrow(message);
});

test('a missing file is named', async () => {
  await expect(readWholeText('no/such.csv')).rejects.toThrow('no/such.csv: no such file');
});
