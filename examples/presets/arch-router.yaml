# Arch-Router: routes described in words. It needs no training.
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: arch-router }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: arch-router
  routes:
    rules:
      - name: code
        description: Writing, explaining or reviewing source code
        examples: [Write a Python function that merges two sorted lists, 'What does this SQL query do?']
        backends: [medium, large]
      - name: debugging
        domain: code
        description: Finding the cause of an error, a crash or a failing test
        examples: ['Why does my test fail with a null pointer exception?', Fix this segmentation fault]
        backends: [large]
      - name: small-talk
        description: Greetings, thanks and casual conversation
        examples: ['Hello, how are you?', Thanks a lot]
        backends: [small]
    defaultBackends: [small, medium]
