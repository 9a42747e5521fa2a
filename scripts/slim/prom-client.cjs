// Stands for prom-client in a router's bundle. Its index also loads OpenTelemetry, for process metrics that are not used.
exports.Counter = require('../../node_modules/prom-client/lib/counter.js');
exports.Gauge = require('../../node_modules/prom-client/lib/gauge.js');
exports.Histogram = require('../../node_modules/prom-client/lib/histogram.js');
exports.Registry = require('../../node_modules/prom-client/lib/registry.js');
