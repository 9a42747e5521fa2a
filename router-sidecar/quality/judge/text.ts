// What is left of a model's text before a judge or a person reads it.

/** Keeps the start and the end, where a question and a conclusion are. */
export function shorten(text: string, most: number): string {
  if (text.length <= most) return text;
  const half = Math.floor(most / 2);
  const kept = `${text.slice(0, half)} [...] ${text.slice(text.length - half)}`;
  return kept.replace(/\p{Surrogate}/gu, '');
}
