import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { packagePath } from '../proto/package-path';
import { watchFlags } from './idle-flags';

interface CommandModule {
  /** Adds the options and the action. */
  define(command: Command): void;
}

/** Only the command that was asked for is loaded, so a router carries no Kubernetes code. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<CommandModule>]> = {
  demo: ['Watch a router teach itself, on simulated models', () => import('./commands/demo.js')],
  init: ['Write manifests from the model servers that you have', () => import('./commands/init.js')],
  serve: ['Run a router from manifests, with no cluster', () => import('./commands/serve.js')],
  status: ['Show whether a router works, and what it saves', () => import('./commands/status.js')],
  validate: ['Check manifests', () => import('./commands/validate.js')],
  explain: ['Show how a prompt would be routed, and why', () => import('./commands/explain.js')],
  collect: ['Run prompts against backends and grade the answers', () => import('./commands/collect.js')],
  train: ['Train a routing model', () => import('./commands/train.js')],
  predict: ["Print a trained model's predictions as JSON Lines", () => import('./commands/predict.js')],
  eval: ['Measure what a trained model would save', () => import('./commands/eval.js')],
  simulate: ['Try a policy against simulated backends and traffic', () => import('./commands/simulate.js')],
  encoder: ['Download the sentence encoder', () => import('./commands/encoder.js')],
  model: ['Deliver a trained model to routers', () => import('./commands/model.js')],
  state: ['Show, export, import or reset learned state', () => import('./commands/state.js')],
  operator: ['Run the Kubernetes controller', () => import('./commands/operator.js')],
  router: ['Run a router that the operator configures', () => import('./commands/router.js')],
  'simulated-model': ['Run a simulated model server', () => import('./commands/simulated-model.js')],
};

/** Every command is listed, but only those that `isWanted` accepts get their options. */
export async function createProgram(isWanted: (name: string) => boolean): Promise<Command> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('signalbox').description(description).version(version).enablePositionalOptions();
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (!isWanted(name)) continue;
    (await load()).define(command);
    watchFlags(command);
  }
  return program;
}
