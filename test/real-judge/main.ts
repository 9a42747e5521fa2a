// Real models on llama.cpp answer and judge. It prints what it measured, and logs each call to standard error.
// usage: npm run test:real-judge -- [--requests N] [--open-ended N] [--floor SHARE]
import { parseArgs } from 'node:util';
import { stopAll } from '../harness';
import { CHAT_MODEL, JUDGE_MODEL } from '../harness/tools/chat-model';
import { READABLE, scoreAuditions, scoreOpenEnded, type Scores } from './accuracy';
import { OPEN_ENDED } from './open-ended';
import { knownQuestions } from './questions';
import { startRealModel } from './real-model';
import { type Served, serveThroughRouter } from './through-router';

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      requests: { type: 'string', default: '120' },
      'open-ended': { type: 'string', default: String(OPEN_ENDED.length) },
      floor: { type: 'string', default: '0.8' },
    },
  });
  // The judge has a server of its own, where its instructions stay in the prompt cache.
  const models = {
    large: await startRealModel(JUDGE_MODEL),
    small: await startRealModel(CHAT_MODEL),
    judge: await startRealModel(JUDGE_MODEL),
  };
  const [questions, floor] = [knownQuestions(Number(values.requests), 2), Number(values.floor)];
  report('Open-ended prompts', await scoreOpenEnded(models.judge, OPEN_ENDED.slice(0, Number(values['open-ended']))));
  models.judge.calls.length = 0;
  if (questions.length === 0) return;

  const { served, status } = await serveThroughRouter(models, questions, floor);
  report('Questions with known answers', scoreAuditions(models, questions));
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
  if (servedQuality.verdict === 'Held' && trueQuality(served) < floor)
    throw new Error('the router says that it held a floor that it missed');
}

function trueQuality(served: Served[]): number {
  return served.filter(({ isRight }) => isRight).length / served.filter((one) => one.isReferenceRight).length;
}

function report(title: string, scores: Scores): void {
  console.log(title);
  for (const [name, { right, of }] of [...scores].sort(([a], [b]) => a.localeCompare(b))) {
    const [low, high] = wilsonInterval(right, of).map((share) => Math.round(100 * share));
    console.log(`  ${name}: ${right} of ${of} (95% interval ${low}% to ${high}%)`);
  }
  const { right, of } = scores.get(READABLE) ?? { right: 0, of: 0 };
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
