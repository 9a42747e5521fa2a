// Original file: signalbox/v1/router.proto

import type { BackendExplanation as _signalbox_v1_BackendExplanation, BackendExplanation__Output as _signalbox_v1_BackendExplanation__Output } from '../../signalbox/v1/BackendExplanation';
import type { Teaching as _signalbox_v1_Teaching, Teaching__Output as _signalbox_v1_Teaching__Output } from '../../signalbox/v1/Teaching';

export interface ExplainResponse {
  'chosen'?: (string);
  'route'?: (string);
  'qualityMultiplier'?: (number | string);
  'budgetMultiplier'?: (number | string);
  'backends'?: (_signalbox_v1_BackendExplanation)[];
  'teaching'?: (_signalbox_v1_Teaching | null);
  'workload'?: (string);
  'side'?: (string);
}

export interface ExplainResponse__Output {
  'chosen': (string);
  'route': (string);
  'qualityMultiplier': (number);
  'budgetMultiplier': (number);
  'backends': (_signalbox_v1_BackendExplanation__Output)[];
  'teaching': (_signalbox_v1_Teaching__Output | null);
  'workload': (string);
  'side': (string);
}
