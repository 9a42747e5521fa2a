import { dump } from 'js-yaml';
import { customResourceDefinition, DEFINITIONS } from '../../crds/definitions';

const NOTICE = 'Generated from crds/schema/ by "npm run generate". Do not edit.';

const CHART_METADATA = `  labels:
    {{- include "signalbox.labels" . | nindent 4 }}
  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
  {{- end }}
`;

/** The CRDs for `kubectl apply`, and again as chart templates, because Helm never upgrades a chart's crds/ folder. */
export function generate(): Record<string, string> {
  const files: Record<string, string> = {};
  for (const definition of DEFINITIONS) {
    const yaml = dump(customResourceDefinition(definition), { lineWidth: -1, noRefs: true });
    const template = yaml.replaceAll('{{', '{{ "{{" }}').replace(/^spec:$/m, `${CHART_METADATA}spec:`);
    files[`crds/${definition.plural}.yaml`] = `# ${NOTICE}\n${yaml}`;
    files[`charts/signalbox/templates/crds/${definition.plural}.yaml`] =
      `{{- /* ${NOTICE} */ -}}\n{{- if .Values.crds.install }}\n${template}{{- end }}\n`;
  }
  return files;
}
