import { type SimulatedModel, type SimulatedModelOptions, startSimulatedModel } from '../../cli/simulated-model/server';
import { freePort } from './ports';
import { onStopAll, startProcess } from '../support/processes';
import { llamaModelPath, toolPath } from './tools';

/** A simulated model in this process, which `stopAll` closes. */
export async function startModel(options: SimulatedModelOptions = {}): Promise<SimulatedModel> {
  const model = await startSimulatedModel(options);
  onStopAll(() => model.close());
  return model;
}

/** The real llama.cpp server with SmolLM2-135M by default. It answers one request at a time, so others queue. */
export async function startLlamaServer({ contextWindow = 2048, weights = llamaModelPath() } = {}) {
  const port = await freePort();
  const address = `127.0.0.1:${port}`;
  const process = startProcess(toolPath('llama-server'), [
    ...['--model', weights, '--alias', 'smollm2', '--host', '127.0.0.1', '--port', String(port)],
    ...['--metrics', '--parallel', '1', '--threads', '1', '--ctx-size', String(contextWindow)],
  ]);
  await process.waitFor(async () => (await fetch(`http://${address}/health`)).ok);
  return { process, address, url: `http://${address}/v1`, model: 'smollm2' };
}
