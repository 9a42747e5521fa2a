// Short questions whose answers a program can check.
import { seededRandom, shuffled } from '../../predictors/numerics/random';

export interface Question {
  prompt: string;
  right: string;
}

const CAPITALS = `France:Paris Japan:Tokyo Egypt:Cairo Kenya:Nairobi Peru:Lima Norway:Oslo Canada:Ottawa Australia:Canberra
  Turkey:Ankara Nigeria:Abuja Morocco:Rabat Vietnam:Hanoi Poland:Warsaw Greece:Athens Cuba:Havana Ireland:Dublin
  Hungary:Budapest Thailand:Bangkok Portugal:Lisbon Finland:Helsinki Ghana:Accra Nepal:Kathmandu Chile:Santiago
  Austria:Vienna Pakistan:Islamabad Senegal:Dakar Latvia:Riga Croatia:Zagreb Ecuador:Quito Jordan:Amman Sweden:Stockholm
  Spain:Madrid Italy:Rome Germany:Berlin Russia:Moscow China:Beijing Iran:Tehran Iraq:Baghdad Denmark:Copenhagen
  Belgium:Brussels Romania:Bucharest Bulgaria:Sofia Serbia:Belgrade Estonia:Tallinn Uganda:Kampala Zambia:Lusaka
  Uruguay:Montevideo Venezuela:Caracas Lebanon:Beirut Qatar:Doha Mali:Bamako Angola:Luanda Albania:Tirana
  Armenia:Yerevan Belarus:Minsk Lithuania:Vilnius Slovakia:Bratislava Slovenia:Ljubljana Tunisia:Tunis Syria:Damascus`;

/** Otherwise the models set out their working, and are cut off before the result. */
const BRIEFLY = 'Reply with the number only.';

/** Half are capitals, which both models mostly know, and half are sums, which the small one often gets wrong. */
export function knownQuestions(count: number, seed: number): Question[] {
  const random = seededRandom(seed);
  const capitals = shuffled(CAPITALS.split(/\s+/), random).map((pair) => pair.split(':'));
  const upTo = (most: number): number => 2 + Math.floor(random() * (most - 1));
  return Array.from({ length: count }, (_, at) => {
    const [country, city] = capitals[Math.floor(at / 2) % capitals.length];
    if (at % 2 === 0) return { prompt: `What is the capital of ${country}?`, right: city };
    const [a, b] = at % 4 === 1 ? [upTo(60), upTo(60)] : [upTo(19), upTo(12)];
    return at % 4 === 1
      ? { prompt: `What is ${a} + ${b}? ${BRIEFLY}`, right: String(a + b) }
      : { prompt: `What is ${a} times ${b}? ${BRIEFLY}`, right: String(a * b) };
  });
}

export const isRight = ({ right }: Question, answer: string): boolean => new RegExp(`\\b${right}\\b`).test(answer);

/** One sentence at most, and the same one each time. */
export const ANSWERING = { temperature: 0, max_tokens: 24, stop: ['\n', '. '] };
