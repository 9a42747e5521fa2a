# Envoy carries the bytes; Signalbox picks the pod, holds the slot and learns.
#   signalbox serve -f examples/ollama.yaml
#   envoy -c examples/envoy/envoy.yaml
# Then use http://127.0.0.1:10000/v1 as the base URL.
static_resources:
  listeners:
    - address:
        socket_address: { address: 127.0.0.1, port_value: 10000 }
      # In buffered mode, this is the largest body that Envoy accepts.
      per_connection_buffer_limit_bytes: 33554432
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: llm
                stream_idle_timeout: 600s
                # So that Signalbox can answer an upgrade with 426, on which clients fall back to HTTP.
                upgrade_configs: [{ upgrade_type: websocket }]
                route_config:
                  virtual_hosts:
                    - name: llm
                      domains: ['*']
                      routes:
                        - match: { prefix: / }
                          route: { cluster: model-pods, timeout: 0s }
                http_filters:
                  - name: envoy.filters.http.ext_proc
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                      grpc_service:
                        envoy_grpc: { cluster_name: signalbox }
                        # For backends that have API keys, add the gateway key (docs/reference/apis.md):
                        # initial_metadata: [{ key: x-api-key, value: GATEWAY_KEY }]
                      # Keep this false: otherwise a caller could name the destination while Signalbox is down.
                      failure_mode_allow: false
                      # Unused in full duplex. In buffered mode it must cover queueing and failover.
                      message_timeout: 600s
                      processing_mode:
                        request_header_mode: SEND
                        request_body_mode: FULL_DUPLEX_STREAMED
                        request_trailer_mode: SEND
                        response_header_mode: SEND
                        response_body_mode: FULL_DUPLEX_STREAMED
                        response_trailer_mode: SEND
                      metadata_options:
                        forwarding_namespaces: { untyped: [envoy.lb, envoy.lb.subset_hint] }
                        receiving_namespaces: { untyped: [envoy.lb] }
                  - name: envoy.filters.http.router
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: signalbox
      type: STATIC
      load_assignment:
        cluster_name: signalbox
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 9002 }
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: { http2_protocol_options: {} }
    - name: model-pods
      type: ORIGINAL_DST
      lb_policy: CLUSTER_PROVIDED
      original_dst_lb_config:
        use_http_header: true
        http_header_name: x-gateway-destination-endpoint
