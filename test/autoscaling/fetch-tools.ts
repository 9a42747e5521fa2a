// Gets what the autoscaling suite runs against.
import { ensureControlPlaneTools } from '../harness/cluster/control-plane-tools';
import { ensureSource, SOURCES } from '../harness/tools';
import { ensureKeda } from './keda';

async function main(): Promise<void> {
  for (const source of SOURCES) if (['redis', 'prometheus'].includes(source.folder)) await ensureSource(source);
  await ensureControlPlaneTools();
  await ensureKeda();
}

void main();
