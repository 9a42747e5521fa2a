/** How servers mark thinking when they leave it in the answer. Some templates put the opening mark in the prompt. */
const THINKING = {
  opening: /^\s*(?:<(?:seed:)?think(?:ing)?>|\[THINK\]|◁think▷|<\|channel\|>analysis)/i,
  closing: /<\/(?:seed:)?think(?:ing)?>|\[\/THINK\]|◁\/think▷|<\|channel\|>final<\|message\|>/i,
};

/** The answer that follows any thinking. Thinking that never ends leaves nothing. */
export function withoutThinking(text: string): string {
  const isOpened = THINKING.opening.test(text);
  const closing = THINKING.closing.exec(text);
  if (!closing) return isOpened ? '' : text;
  const [before, after] = [text.slice(0, closing.index), text.slice(closing.index + closing[0].length)];
  // An answer may be about these marks. Then it names both, or has the closing one in the middle of a line.
  const isQuoted = before.includes(closing[0].replace('/', '')) || /^[ `'".,)]/.test(after);
  if (!isOpened && isQuoted) return text;
  return THINKING.opening.test(after) ? withoutThinking(after) : after.trimStart();
}
