// Real models on llama.cpp answer and judge. It prints what it measured, and logs each verdict to standard error.
// usage: npm run test:real-judge -- [accuracy|router] [--requests N] [--floor SHARE]
import { parseArgs } from 'node:util';
import { stopAll } from '../harness';
import { CHAT_MODEL, JUDGE_MODEL } from '../harness/tools/chat-model';
import { measureAccuracy, type Scores } from './accuracy';
import { startRealModel } from './real-model';
import { type Served, serveThroughRouter } from './through-router';

const HALVES = ['accuracy', 'router'];

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { requests: { type: 'string', default: '60' }, floor: { type: 'string', default: '0.8' } },
    allowPositionals: true,
  });
  const halves = positionals.length > 0 ? positionals : HALVES;
  if (!halves.every((half) => HALVES.includes(half))) throw new Error(`the halves are ${HALVES.join(' and ')}`);
  // The judge has a server of its own, where its instructions stay in the prompt cache.
  const [large, small, judge] = [
    await startRealModel(JUDGE_MODEL),
    await startRealModel(CHAT_MODEL),
    await startRealModel(JUDGE_MODEL),
  ];
  if (halves.includes('accuracy')) reportAccuracy(await measureAccuracy(large, small, judge));
  if (!halves.includes('router')) return;

  const settings = { requests: Number(values.requests), floor: Number(values.floor) };
  const { served, status } = await serveThroughRouter({ large, small, judge }, settings);
  const { servedQuality, teaching, troubles } = status;
  const handedOver = served.filter(({ backend }) => backend === 'small').length;
  console.log(
    `The small model served ${handedOver} of ${served.length} requests, after ${teaching?.auditions} auditions.`,
  );
  console.log(`True quality, as a share of the reference's: ${trueQuality(served).toFixed(3)}`);
  console.log('The router says:', JSON.stringify(servedQuality));
  console.log('Its judge:', JSON.stringify(teaching?.judge));
  console.log('Its backends:', JSON.stringify(teaching?.backends));
  for (const { reason, message } of troubles) console.log(`${reason}: ${message}`);
  if (!teaching?.auditions || !servedQuality) throw new Error('the router learned nothing from the judge');
  if (servedQuality.verdict === 'Held' && trueQuality(served) < settings.floor)
    throw new Error('the router says that it held a floor that it missed');
}

function trueQuality(served: Served[]): number {
  return served.filter(({ isRight }) => isRight).length / served.filter((one) => one.isReferenceRight).length;
}

function reportAccuracy(scores: Scores): void {
  for (const [name, { right, of }] of [...scores].sort(([a], [b]) => a.localeCompare(b))) {
    const [low, high] = wilsonInterval(right, of).map((share) => Math.round(100 * share));
    console.log(`${name}: ${right} of ${of} (95% interval ${low}% to ${high}%)`);
  }
  const { right, of } = scores.get('verdicts that could be read')!;
  if (right < of / 2) throw new Error("most of the judge's verdicts could not be read");
}

function wilsonInterval(right: number, of: number, z = 1.96): number[] {
  const margin = z * Math.sqrt((right * (of - right)) / of + z ** 2 / 4);
  return [-margin, margin].map((side) => (right + z ** 2 / 2 + side) / (of + z ** 2));
}

main()
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(stopAll);
