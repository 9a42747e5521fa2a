// The --redis* and --prometheus* flags, and their environment variables, for every command that takes them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import type { Logger } from 'pino';
import { parseDuration } from '../crds/duration';
import { InputError, messageOf } from '../errors/input-error';
import type { PrometheusOptions } from '../router-sidecar/backends/prometheus/options';
import { parseRedisUrl } from '../router-sidecar/state/redis/address';
import type { RedisOptions } from '../router-sidecar/state/redis/options';

export interface RedisFlags {
  redis?: string;
  redisUsername?: string;
  redisPasswordFile?: string;
  redisSentinelUsername?: string;
  redisSentinelPasswordFile?: string;
  redisCaFile?: string;
  redisCertFile?: string;
  redisKeyFile?: string;
  redisSecretDir?: string;
}

export interface PrometheusFlags {
  prometheus?: string;
  prometheusTokenFile?: string;
  prometheusCaFile?: string;
  prometheusTenant?: string;
  prometheusTenantHeader?: string;
  prometheusInterval?: string;
  prometheusStaleAfter?: string;
}

const REDIS_FLAGS = {
  '--redis <url>': 'redis[s]://HOST, redis[s]+sentinel://HOSTS/MASTER or redis[s]+cluster://HOSTS',
  '--redis-username <name>': 'the ACL user',
  '--redis-password-file <file>': 'the password; or set SIGNALBOX_REDIS_PASSWORD',
  '--redis-sentinel-username <name>': "the Sentinels' own ACL user",
  '--redis-sentinel-password-file <file>': "the Sentinels' own password; or set SIGNALBOX_REDIS_SENTINEL_PASSWORD",
  '--redis-ca-file <file>': "the CA certificate that signed Redis's; or set SIGNALBOX_REDIS_CA",
  '--redis-cert-file <file>': 'a client certificate; or set SIGNALBOX_REDIS_CERT',
  '--redis-key-file <file>': "the client certificate's key; or set SIGNALBOX_REDIS_KEY",
  '--redis-secret-dir <folder>':
    'a mounted Secret with any of username, password, sentinel-username, sentinel-password, ca.crt, tls.crt and tls.key',
};

const PROMETHEUS_FLAGS = {
  '--prometheus <url>': "the Prometheus to read the model servers' queue depths from",
  '--prometheus-token-file <file>': 'a bearer token, read again at every poll',
  '--prometheus-ca-file <file>': "the CA certificate that signed Prometheus's; or set SIGNALBOX_PROMETHEUS_CA",
  '--prometheus-tenant <id>': 'the tenant, for Mimir, Cortex or Thanos',
  '--prometheus-tenant-header <name>': 'the header that carries the tenant (default: X-Scope-OrgID)',
  '--prometheus-interval <duration>': 'time between polls (default: 2s)',
  '--prometheus-stale-after <duration>': 'the age at which a sample counts as unknown (default: 90s)',
};

export function addRedisFlags(command: Command): Command {
  return addFlags(command, REDIS_FLAGS);
}

export function addPrometheusFlags(command: Command): Command {
  return addFlags(command, PROMETHEUS_FLAGS);
}

/** Undefined when no Redis was named. */
export function redisOptionsFrom(flags: RedisFlags, env = process.env): RedisOptions | undefined {
  if (!flags.redis) return undefined;
  const { tls } = parseRedisUrl(flags.redis);
  const mounted = mountedSecret(flags.redisSecretDir);
  const secret = (flag: string, file: string | undefined, key: string): string | undefined =>
    fileOrVariable(flag, file, env) ?? mounted(key);
  const options: RedisOptions = {
    url: flags.redis,
    username: flags.redisUsername || mounted('username'),
    password: secret('redis-password', flags.redisPasswordFile, 'password'),
    sentinelUsername: flags.redisSentinelUsername || mounted('sentinel-username'),
    sentinelPassword: secret('redis-sentinel-password', flags.redisSentinelPasswordFile, 'sentinel-password'),
    ca: secret('redis-ca', flags.redisCaFile, 'ca.crt'),
    cert: secret('redis-cert', flags.redisCertFile, 'tls.crt'),
    key: secret('redis-key', flags.redisKeyFile, 'tls.key'),
  };
  if (!tls && (options.ca || options.cert)) throw new InputError('a Redis certificate needs a rediss:// URL');
  if (!options.cert !== !options.key) throw new InputError('give --redis-cert-file and --redis-key-file together');
  return options;
}

/** For a process that outlives its credentials: each call reads the files again, and keeps the last good reading. */
export function currentRedisOptions(flags: RedisFlags, logger: Pick<Logger, 'warn'>): (() => RedisOptions) | undefined {
  const first = redisOptionsFrom(flags);
  if (!first) return undefined;
  let options = first;
  let failure: string | undefined;
  return () => {
    try {
      options = redisOptionsFrom(flags) ?? options;
      failure = undefined;
    } catch (error) {
      if (failure !== messageOf(error)) logger.warn({ reason: messageOf(error) }, 'keeping the last Redis credentials');
      failure = messageOf(error);
    }
    return options;
  };
}

/** Undefined when no Prometheus was named. */
export function prometheusOptionsFrom(flags: PrometheusFlags, env = process.env): PrometheusOptions | undefined {
  if (!flags.prometheus) return undefined;
  if (!/^https?:\/\//.test(flags.prometheus) || !URL.canParse(flags.prometheus)) {
    throw new InputError('--prometheus must be an http(s) URL, such as http://prometheus:9090');
  }
  if (flags.prometheusTokenFile) readText('--prometheus-token-file', flags.prometheusTokenFile);
  return {
    url: flags.prometheus,
    tokenFile: flags.prometheusTokenFile || undefined,
    ca: fileOrVariable('prometheus-ca', flags.prometheusCaFile, env),
    tenant: flags.prometheusTenant || undefined,
    tenantHeader: flags.prometheusTenantHeader || undefined,
    intervalMs: durationOf('--prometheus-interval', flags.prometheusInterval),
    staleAfterMs: durationOf('--prometheus-stale-after', flags.prometheusStaleAfter),
  };
}

function addFlags(command: Command, flags: Record<string, string>): Command {
  for (const [usage, description] of Object.entries(flags)) {
    const name = usage.slice(2, usage.indexOf(' '));
    command.addOption(new Option(usage, description).env(variableOf(name.includes('-') ? name : `${name}-url`)));
  }
  return command;
}

function variableOf(flag: string): string {
  return `SIGNALBOX_${flag.toUpperCase().replaceAll('-', '_')}`;
}

/** Secrets have no flag of their own, since anyone on the machine can read a command line. */
function fileOrVariable(flag: string, file: string | undefined, env: NodeJS.ProcessEnv): string | undefined {
  return withoutNewline(file ? readText(`--${flag}-file`, file) : env[variableOf(flag)]);
}

function mountedSecret(folder: string | undefined): (key: string) => string | undefined {
  if (!folder) return () => undefined;
  const flag = '--redis-secret-dir';
  const keys = naming(flag, () => readdirSync(folder));
  return (key) => (keys.includes(key) ? withoutNewline(readText(flag, join(folder, key))) : undefined);
}

const withoutNewline = (text?: string): string | undefined => text?.replace(/\r?\n$/, '') || undefined;
const readText = (flag: string, file: string): string => naming(flag, () => readFileSync(file, 'utf8'));

function naming<Content>(flag: string, read: () => Content): Content {
  try {
    return read();
  } catch (error) {
    throw new InputError(`${flag}: ${messageOf(error)}`);
  }
}

function durationOf(flag: string, text: string | undefined): number | undefined {
  if (!text) return undefined;
  const milliseconds = parseDuration(text);
  if (milliseconds < 100 || milliseconds > 3_600_000) throw new InputError(`${flag} must be between 100ms and 1h`);
  return milliseconds;
}
