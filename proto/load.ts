import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import { packagePath } from './package-path';

/** Loads .proto files, named from `proto/`, with the options that the generated types assume. */
export function loadProto(file: string | string[]): PackageDefinition {
  return loadSync(file, {
    includeDirs: [packagePath('proto')],
    longs: Number,
    enums: String,
    defaults: true,
    oneofs: true,
  });
}
