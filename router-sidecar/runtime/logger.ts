import { type Logger, pino } from 'pino';

/** JSON lines on standard error, at `SIGNALBOX_LOG_LEVEL`. */
export function createLogger(defaultLevel = 'info'): Logger {
  return pino(
    {
      level: process.env.SIGNALBOX_LOG_LEVEL ?? defaultLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    process.stderr,
  );
}
