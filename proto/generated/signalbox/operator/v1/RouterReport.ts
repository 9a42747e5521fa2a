// Original file: signalbox/operator/v1/config.proto

import type { BackendReport as _signalbox_operator_v1_BackendReport, BackendReport__Output as _signalbox_operator_v1_BackendReport__Output } from '../../../signalbox/operator/v1/BackendReport';
import type { Trouble as _signalbox_operator_v1_Trouble, Trouble__Output as _signalbox_operator_v1_Trouble__Output } from '../../../signalbox/operator/v1/Trouble';
import type { KeyReport as _signalbox_operator_v1_KeyReport, KeyReport__Output as _signalbox_operator_v1_KeyReport__Output } from '../../../signalbox/operator/v1/KeyReport';
import type { Teaching as _signalbox_v1_Teaching, Teaching__Output as _signalbox_v1_Teaching__Output } from '../../../signalbox/v1/Teaching';
import type { QualityReport as _signalbox_operator_v1_QualityReport, QualityReport__Output as _signalbox_operator_v1_QualityReport__Output } from '../../../signalbox/operator/v1/QualityReport';
import type { ReplicaReport as _signalbox_operator_v1_ReplicaReport, ReplicaReport__Output as _signalbox_operator_v1_ReplicaReport__Output } from '../../../signalbox/operator/v1/ReplicaReport';
import type { WorkloadReport as _signalbox_operator_v1_WorkloadReport, WorkloadReport__Output as _signalbox_operator_v1_WorkloadReport__Output } from '../../../signalbox/operator/v1/WorkloadReport';
import type { RolloutReport as _signalbox_operator_v1_RolloutReport, RolloutReport__Output as _signalbox_operator_v1_RolloutReport__Output } from '../../../signalbox/operator/v1/RolloutReport';
import type { Long } from '@grpc/proto-loader';

export interface RouterReport {
  'revision'?: (number | string | Long);
  'rejectedRevision'?: (number | string | Long);
  'rejection'?: (string);
  'backends'?: (_signalbox_operator_v1_BackendReport)[];
  'troubles'?: (_signalbox_operator_v1_Trouble)[];
  'quality'?: (number | string);
  'qualityMeasured'?: (boolean);
  'spentUsd'?: (number | string);
  'baselineUsd'?: (number | string);
  'unsharedSpentUsd'?: (number | string);
  'unsharedBaselineUsd'?: (number | string);
  'keys'?: (_signalbox_operator_v1_KeyReport)[];
  'teaching'?: (_signalbox_v1_Teaching | null);
  'servedQuality'?: (_signalbox_operator_v1_QualityReport | null);
  'servers'?: (_signalbox_operator_v1_ReplicaReport)[];
  'workloads'?: (_signalbox_operator_v1_WorkloadReport)[];
  'rollout'?: (_signalbox_operator_v1_RolloutReport | null);
  '_quality'?: "quality";
}

export interface RouterReport__Output {
  'revision': (number);
  'rejectedRevision': (number);
  'rejection': (string);
  'backends': (_signalbox_operator_v1_BackendReport__Output)[];
  'troubles': (_signalbox_operator_v1_Trouble__Output)[];
  'quality'?: (number);
  'qualityMeasured': (boolean);
  'spentUsd': (number);
  'baselineUsd': (number);
  'unsharedSpentUsd': (number);
  'unsharedBaselineUsd': (number);
  'keys': (_signalbox_operator_v1_KeyReport__Output)[];
  'teaching': (_signalbox_v1_Teaching__Output | null);
  'servedQuality': (_signalbox_operator_v1_QualityReport__Output | null);
  'servers': (_signalbox_operator_v1_ReplicaReport__Output)[];
  'workloads': (_signalbox_operator_v1_WorkloadReport__Output)[];
  'rollout': (_signalbox_operator_v1_RolloutReport__Output | null);
  '_quality'?: "quality";
}
