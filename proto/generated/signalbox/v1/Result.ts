// Original file: signalbox/v1/router.proto

export const Result = {
  RESULT_UNSPECIFIED: 'RESULT_UNSPECIFIED',
  RESULT_COMPLETED: 'RESULT_COMPLETED',
  RESULT_CANCELLED: 'RESULT_CANCELLED',
  RESULT_REJECTED: 'RESULT_REJECTED',
  RESULT_FAILED: 'RESULT_FAILED',
} as const;

export type Result =
  | 'RESULT_UNSPECIFIED'
  | 0
  | 'RESULT_COMPLETED'
  | 1
  | 'RESULT_CANCELLED'
  | 2
  | 'RESULT_REJECTED'
  | 3
  | 'RESULT_FAILED'
  | 4

export type Result__Output = typeof Result[keyof typeof Result]
