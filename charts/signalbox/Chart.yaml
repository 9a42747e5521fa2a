apiVersion: v2
name: signalbox
description: An operator and router that send each prompt to the cheapest model that keeps your quality, budget and latency promises.
type: application
version: 0.1.0
appVersion: 0.1.0
# Native sidecars and the preStop sleep action are both on by default from 1.30.
kubeVersion: '>=1.30.0-0'
keywords: [llm, router, inference, operator]
