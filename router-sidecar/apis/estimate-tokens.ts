// The weights below are rules of thumb for byte-pair tokenisers, not fitted. The sample's size bounds the work.
const SAMPLES = 4;
const SAMPLE_LENGTH = 512;
/** What OpenAI's chat format adds around each message. */
const TOKENS_PER_TURN = 3;

/** A token count without a tokeniser, from the kinds of character in the text. A long text is sampled. */
export function estimateTokens(text: string): number {
  if (text.length <= SAMPLES * SAMPLE_LENGTH) return Math.round(tokensIn(text, 0, text.length));
  const stride = Math.floor((text.length - SAMPLE_LENGTH) / (SAMPLES - 1));
  let tokens = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    tokens += tokensIn(text, sample * stride, sample * stride + SAMPLE_LENGTH);
  }
  return Math.round((tokens * text.length) / (SAMPLES * SAMPLE_LENGTH));
}

export function promptTokens({ turns, otherTokens }: { turns: { text: string }[]; otherTokens: number }): number {
  return turns.reduce((sum, { text }) => sum + estimateTokens(text) + TOKENS_PER_TURN, otherTokens);
}

function tokensIn(text: string, start: number, end: number): number {
  let tokens = 0;
  let letters = 0;
  let digits = 0;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    const lower = code | 0x20;
    letters = lower >= 0x61 && lower <= 0x7a ? letters + 1 : 0;
    digits = code >= 0x30 && code <= 0x39 ? digits + 1 : 0;
    // A common word is one token, and a long one breaks into pieces.
    if (letters > 0) tokens += letters === 1 ? 1 : letters > 7 ? 0.2 : 0;
    else if (digits > 0) tokens += digits === 1 ? 1.5 : 0.25;
    else if (code >= 0x2000) tokens += 1;
    else if (code >= 0x80) tokens += 0.4;
    else tokens += code === 0x20 ? 0.02 : 0.7;
  }
  return tokens;
}
