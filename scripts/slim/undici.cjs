// Stands for undici in a router's bundle. Its index also sets up fetch, WebSocket, caches and mocks, which few routers need.
exports.Agent = require('../../node_modules/undici/lib/dispatcher/agent.js');
exports.buildConnector = require('../../node_modules/undici/lib/core/connect.js');
exports.request = (...args) => require('../../node_modules/undici/index.js').request(...args);
